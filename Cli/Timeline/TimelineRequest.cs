using System.Text;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Toolchain.Disassembling;

namespace Spear2Emu.Cli.Timeline;

/// <summary>What <c>--timeline</c> and <c>--cycles</c> ask for.</summary>
internal sealed class TimelineRequest
{
    public const string DefaultCycles = "1..100";

    private readonly OutputFile _file;
    private readonly Func<string, IReadOnlyList<CycleView>, Names, byte[]> _format;
    private readonly ulong _first;
    private readonly ulong _last;

    public TimelineRequest(OutputFile file, string path, string? cycles)
    {
        _file = file;
        (_first, _last) = ParseRange(cycles ?? DefaultCycles);
        _format = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".txt" => (title, views, names) =>
                Encoding.UTF8.GetBytes($"{ValueText.Printable(title)}\n{TextChart.Format(views, names)}"),
            ".html" => HtmlChart.Format,
            ".kanata" or ".log" => (_, views, names) => Encoding.UTF8.GetBytes(KanataLog.Format(views, names)),
            _ => throw new InputException(
                $"--timeline {path}: end the name in .txt, .html, or .kanata or .log for the Konata viewer."),
        };
    }

    /// <summary>Charts a silent run of its own, before the real run can change the program's files.</summary>
    /// <param name="flips">As <c>--flip</c> takes them. The real run refuses those that are left out here.</param>
    /// <returns>The options for the real run, which give it the same input.</returns>
    public RunOptions Write(
        string name, MachineDescription machine, ProgramImage program, RunOptions options, string[] flips,
        CancellationToken cancellation)
    {
        List<byte> taken = [];
        var input = new RepeatingConsole(new TimelessInput(options.Console!, cancellation), taken, isSilent: true);
        var session = new Session(
            machine, program, options with { Console = input, WarmUpInstructions = 0 }, InstructionFormatter.Format,
            cancellation);
        foreach ((string place, ulong cycle) in Strikes(flips).OrderBy(flip => flip.Cycle))
        {
            session.Seek(cycle, cancellation);
            if (!session.HasEnded)
            {
                session.Flip(place, cancellation);
            }
        }

        session.Seek(_first, cancellation);
        cancellation.ThrowIfCancellationRequested();
        IReadOnlyList<CycleView> cycles = session.Cycles(_first, _last);
        if (cycles.Count == 0)
        {
            throw new InputException(
                $"--cycles {_first}..{_last}: the run ends in cycle {session.Cycle}; start earlier.");
        }

        string title = $"{name} on {machine.Name}, cycles {_first} to {cycles[^1].Cycle}";
        _file.Write(_format(title, cycles, session.Names));
        return options with { Console = new RepeatingConsole(options.Console!, taken, isSilent: false) };
    }

    private static (ulong First, ulong Last) ParseRange(string text)
    {
        if (text.Split("..") is not [string from, string to] || !Numbers.TryParseInteger(from, out long first)
            || !Numbers.TryParseInteger(to, out long last) || first < 0 || last < Math.Max(first, 1))
        {
            throw new InputException($"--cycles {text}: give the first and the last cycle, as in 200..260.");
        }

        first = Math.Max(first, 1);
        return last - first < Session.MostChartCycles
            ? ((ulong)first, (ulong)last)
            : throw new InputException(
                $"--cycles {text}: a chart has at most {Session.MostChartCycles:N0} cycles; give a shorter range.");
    }

    private IEnumerable<(string Place, ulong Cycle)> Strikes(string[] flips)
    {
        foreach (string flip in flips)
        {
            if (flip.Split('@') is [string place, string at] && Numbers.TryParseInteger(at, out long cycle)
                && (ulong)cycle < _last)
            {
                yield return (place, (ulong)cycle);
            }
        }
    }

    /// <summary>Refuses typed input, which would reach the two runs in different cycles.</summary>
    private sealed class TimelessInput(IConsole source, CancellationToken cancellation) : IConsole
    {
        public int Peek()
        {
            int next = source.Peek();
            cancellation.ThrowIfCancellationRequested();
            return next != IConsole.NothingYet
                ? next
                : throw new InputException("--timeline: the program reads input; give it from a file or a pipe.");
        }

        public void Take() => source.Take();

        public void Write(byte value) => source.Write(value);
    }
}
