using Spear2Emu.Common;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Debugging;

namespace Spear2Emu.Cli.Debugger;

/// <summary>A function that is running, or waits for a call to return.</summary>
/// <param name="Number">0 for the innermost.</param>
/// <param name="Pc">Its next instruction, or the call that it waits for.</param>
/// <param name="Depth">The calls that are open while it runs itself.</param>
/// <param name="Base">The stack pointer when it was called; null if it was not, or has given its frame up.</param>
internal sealed record Frame(int Number, uint Pc, int Depth, uint? Base);

/// <summary>The backtrace, and the frame in it that the user has selected.</summary>
internal sealed class Frames(Session session)
{
    private int _selected;
    private ulong _selectedAt;

    /// <summary>Any motion selects the innermost again.</summary>
    public Frame Selected => At(session.Cycle == _selectedAt ? _selected : 0);

    /// <summary>From the innermost outwards. As in gdb, what called <c>main</c> is left out.</summary>
    public IEnumerable<Frame> All
    {
        get
        {
            for (int number = 0; number <= session.Calls.Stack.Depth; number++)
            {
                Frame frame = At(number);
                yield return frame;
                if (FunctionOf(frame) is { Name: "main" })
                {
                    break;
                }
            }
        }
    }

    public SourceFunction? FunctionOf(Frame frame) => session.Program.Debug.Value.FunctionAt(frame.Pc);

    public string NameOf(Frame frame) => session.Program.Symbols.FunctionAt(frame.Pc)?.Name ?? $"0x{frame.Pc:x}";

    public SourceLine? LineOf(Frame frame) => session.Program.Lines.At(frame.Pc);

    public void Select(long number)
    {
        int count = All.Count();
        if (number < 0 || number >= count)
        {
            throw new InputException($"There is no frame {number}; 'backtrace' lists those from 0 to {count - 1}.");
        }

        _selected = (int)number;
        _selectedAt = session.Cycle;
    }

    public void SelectInnermost() => _selected = 0;

    /// <summary>The parameters and local variables that a frame can name, those of the innermost block first.</summary>
    public List<SourceVariable> VariablesOf(Frame frame) =>
    [
        .. session.Program.Debug.Value.Variables.Where(variable => variable.Scope?.Holds(frame.Pc) == true)
            .OrderBy(variable => variable.Scope!.Last - variable.Scope.First),
    ];

    /// <summary>
    /// A breakpoint on a function stops before the parameters are in its frame. This runs on until they are, reads
    /// there, and comes back.
    /// </summary>
    public T WithParametersStored<T>(Func<T> read)
    {
        if (FunctionOf(At(0))?.Prologue is not { } prologue || !prologue.Holds(session.Pc) || session.HasEnded)
        {
            return read();
        }

        ulong shown = session.Cycle;
        ulong selectedAt = _selectedAt;
        int depth = session.Calls.Stack.Depth;
        try
        {
            session.Run(new Goal { Before = (pc, calls) => calls.Stack.Depth <= depth && !prologue.Holds(pc) });
            _selectedAt = selectedAt == shown ? session.Cycle : ulong.MaxValue;
            return read();
        }
        finally
        {
            session.Seek(shown);
            _selectedAt = selectedAt;
        }
    }

    private Frame At(int number)
    {
        CallStack stack = session.Calls.Stack;
        int depth = stack.Depth - number;
        bool hasFrame = depth > 0 && (number == 0 || !stack[depth].IsTail);
        return new Frame(
            number, number == 0 ? session.Pc : stack[depth].CallPc, depth,
            hasFrame ? stack[depth - 1].StackPointer : null);
    }
}
