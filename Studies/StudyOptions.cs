using Spear2Emu.Emulator;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies;

/// <summary>What all the runs of a study have in common.</summary>
internal sealed record StudyOptions
{
    public bool Classify { get; init; }

    public ulong WarmUpInstructions { get; init; }

    /// <summary>For programs only.</summary>
    public ulong MaxCycles { get; init; } = ulong.MaxValue;

    /// <summary>What every program reads as its standard input.</summary>
    public byte[] Input { get; init; } = [];

    /// <summary>What runs beside each workload, on the same hierarchy.</summary>
    public IReadOnlyList<ThreadSource> Threads { get; init; } = [];

    /// <summary>For traces only: whether dirty lines are written back at the end.</summary>
    public bool FlushAtEnd { get; init; }

    /// <summary>For traces only: as <see cref="RunOptions.Interval"/>.</summary>
    public ulong Interval { get; init; }

    /// <summary>Called now and then, from any thread, with the instructions simulated since the last call.</summary>
    public Action<ulong>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public RunOptions ForRun(IReadOnlyList<string> arguments, IConsole? console = null) => new()
    {
        Console = console ?? new SilentConsole(Input),
        Arguments = arguments,
        Threads = Threads,
        MaxCycles = MaxCycles,
        WarmUpInstructions = WarmUpInstructions,
        Classify = Classify,
    };

    /// <summary>Runs with this study's progress and cancellation.</summary>
    /// <param name="givesUp">Asked every few milliseconds; true interrupts this run alone.</param>
    public RunResult Run(Simulation simulation, Func<bool>? givesUp = null)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        ulong reported = 0;
        return simulation.Run(
            machine =>
            {
                ulong instructions = machine.Counters.Instructions.Value;
                Progress?.Invoke(instructions - Math.Min(reported, instructions));
                reported = instructions;
                if (givesUp?.Invoke() == true)
                {
                    stop.Cancel();
                }
            },
            stop.Token);
    }
}
