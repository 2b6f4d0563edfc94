using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>Follows the calls of a recorded run, for backtraces and for stepping by lines.</summary>
internal sealed class OpenCalls(ProgramImage program)
{
    // Functions that jump to each other in a ring must not deepen the stack for ever.
    private const int LongestTailChain = 8;

    public CallStack Stack { get; } = new();

    /// <summary>The instruction that completed last in the innermost call; null if none has yet.</summary>
    public uint? LatestPc { get; private set; }

    public void Follow(in Beat beat, Machine machine)
    {
        LatestPc = beat.Completes ? beat.Execute.Pc : LatestPc;
        if (beat.Target is not { } target)
        {
            return;
        }

        var jump = Jump.Of(beat.Execute, target, machine);
        if (jump.Kind == JumpKind.Return)
        {
            int depth = Stack.DepthAfterReturn(target, jump.StackPointer);
            LatestPc = depth < Stack.Depth ? Stack[depth].CallPc : LatestPc;
            Stack.Depth = depth;
        }
        else if (jump.Kind == JumpKind.Call)
        {
            Enter(new OpenCall(jump.Pc, jump.ReturnPc, jump.StackPointer));
        }
        else if (IsTailCall(jump))
        {
            Enter(new OpenCall(jump.Pc, Stack[Stack.Depth - 1].ReturnPc, jump.StackPointer, IsTail: true));
        }
    }

    private void Enter(OpenCall call)
    {
        Stack.TryPush(call);
        LatestPc = null;
    }

    private bool IsTailCall(in Jump jump) => Stack.Depth > 0
        && program.Symbols.FunctionAt(jump.Target) is { Kind: SymbolKind.Function } callee
        && callee.Address == jump.Target && program.Symbols.FunctionAt(jump.Pc) != callee
        && Enumerable.Range(1, Math.Min(LongestTailChain, Stack.Depth)).Any(back => !Stack[Stack.Depth - back].IsTail);
}
