using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Running;

internal enum Engine
{
    /// <summary>The fastest that the host and the machine support.</summary>
    Auto,
    Pipeline,
    Fast,

    /// <summary>The fast engine without native code.</summary>
    Interpreter,
}

/// <summary>What one run needs besides its program and machine.</summary>
internal sealed record RunOptions
{
    public Engine Engine { get; init; }

    /// <summary>Without one, input is empty and output is dropped.</summary>
    public IConsole? Console { get; init; }

    /// <summary>The program's own command line, its name first.</summary>
    public IReadOnlyList<string> Arguments { get; init; } = [];

    /// <summary>What a C program finds in argv[0]; null for the runtime's own name.</summary>
    public string? Argv0 { get; init; }

    /// <summary>Without any, the program can open no file.</summary>
    public IHostFiles? Files { get; init; }

    /// <summary>What runs beside the program, on the same hierarchy.</summary>
    public IReadOnlyList<ThreadSource> Threads { get; init; } = [];

    public ulong MaxCycles { get; init; } = ulong.MaxValue;

    /// <summary>Instructions that run before the statistics start.</summary>
    public ulong WarmUpInstructions { get; init; }

    /// <summary>The function that bounds the statistics, with all that it calls. It overrides marks.</summary>
    public string? Region { get; init; }

    /// <summary>Keeps the program from choosing for itself which of its parts are measured.</summary>
    public bool IgnoresMarks { get; init; }

    /// <summary>Whether vulnerability, too, is bounded by the region, the marks and the warm-up.</summary>
    public bool BoundsExposure { get; init; }

    public bool Classify { get; init; }

    /// <summary>The instructions in each row of a time series; 0 for none. The machine must have energy.</summary>
    public ulong Interval { get; init; }

    /// <summary>What rehearsals have found out. A simulation that needs it and has none rehearses by itself.</summary>
    public RehearsalLog? RehearsalLog { get; init; }

    /// <summary>Likewise, for the choice of donor stages.</summary>
    public TimeBudget? Budget { get; init; }

    /// <summary>Counts the instructions that use the result of the one before, which only the pipeline can.</summary>
    public bool CountsResultUses { get; init; }

    /// <summary>
    /// Says that nothing else runs in this process, so that the run may take a second core and large pages.
    /// </summary>
    public bool HasHostToItself { get; init; }

    /// <summary>Says that the translator is worth loading even if this run is short.</summary>
    public bool IsOneOfMany { get; init; }

    /// <summary>
    /// Translates each block before its first execution, where normally only hot ones are. For tests.
    /// </summary>
    public bool TranslateAtOnce { get; init; }

    /// <summary>Room for translated code. When it is full, translation starts afresh.</summary>
    public int NativeCodeBytes { get; init; } = 64 << 20;
}
