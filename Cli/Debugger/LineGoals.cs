using Spear2Emu.Common;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Debugging;

namespace Spear2Emu.Cli.Debugger;

/// <summary>
/// Says where motions by source line stop. Each goal holds at a point of the run, whatever led there, so it serves
/// forward and in reverse alike.
/// </summary>
internal sealed class LineGoals(Session session, Frames frames)
{
    private ProgramImage Program => session.Program;

    /// <summary>The start of a line of the program's own, and so never one in the C library.</summary>
    /// <param name="entersCalls">If not, only lines of this function and of its callers count.</param>
    public Func<uint, OpenCalls, bool> NextLine(bool entersCalls)
    {
        if (!Program.Lines.Entries.Any(row => row.Line > 0))
        {
            throw new InputException("The program has no line numbers; 'step' goes by instructions.");
        }

        // Before main there is no frame of the program's own to stay in.
        int depth = frames.All.Skip(frames.Selected.Number).FirstOrDefault(frame => Program.IsOwnCode(frame.Pc))?.Depth
            ?? int.MaxValue;
        return (pc, calls) => (entersCalls || calls.Stack.Depth <= depth) && StartsLine(pc, calls.LatestPc);
    }

    /// <summary>Any instruction of the selected frame's callers.</summary>
    public Func<uint, OpenCalls, bool> Caller()
    {
        Frame frame = frames.Selected;
        return frame.Depth > 0
            ? (_, calls) => calls.Stack.Depth < frame.Depth
            : throw new InputException($"{frames.NameOf(frame)} was not called, so it has no caller to go to.");
    }

    private bool StartsLine(uint pc, uint? before)
    {
        if (Program.Lines.At(pc) is not { } line)
        {
            return false;
        }

        // The code that stores a function's parameters is passed over, as in gdb.
        CodeRange? prologue = Program.Debug.Value.FunctionAt(pc)?.Prologue;
        bool continuesLine = before is { } previous && prologue?.Holds(previous) != true
            && Program.Lines.At(previous) is { } other && other.Line == line.Line && other.File == line.File;
        return !continuesLine && prologue?.Holds(pc) != true && Program.IsOwnCode(pc) && !session.IsInArmNotTaken(pc);
    }
}
