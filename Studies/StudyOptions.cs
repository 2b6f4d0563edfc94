using Spear2Emu.Emulator;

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

    /// <summary>For traces only: whether dirty lines are written back at the end.</summary>
    public bool FlushAtEnd { get; init; }

    /// <summary>Called now and then, from any thread, with the instructions simulated since the last call.</summary>
    public Action<ulong>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public RunOptions ForRun(ProgramWorkload program) => new()
    {
        Console = new SilentConsole(Input),
        Arguments = program.Arguments,
        MaxCycles = MaxCycles,
        WarmUpInstructions = WarmUpInstructions,
        Classify = Classify,
    };
}
