using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Studies.Faults;

/// <summary>How a trial ended against the fault-free run. The first that applies wins.</summary>
internal enum Outcome : byte
{
    /// <summary>Detected but unrecoverable, which halts the run.</summary>
    Due,

    /// <summary>A guest fault.</summary>
    Crash,

    /// <summary>Over twice the cycles.</summary>
    Hang,

    /// <summary>Silent data corruption: the output, the files or the exit code differ.</summary>
    Sdc,

    /// <summary>For a trace, which has no program to go wrong, in place of the three above.</summary>
    Escaped,
    Corrected,
    Masked,
}

/// <summary>In what kind of line a check found the fault, if one did.</summary>
internal enum Detection : byte
{
    None,
    Clean,
    Dirty,
}

/// <param name="Escaped">Whether a wrong value or address left the cache, whatever the program made of it.</param>
/// <param name="Restored">Whether a replica repaired it.</param>
/// <param name="Function">For a fault that did harm or escaped: the function that ran into it.</param>
/// <param name="Holder">Likewise: the variable, code or register that the bit belonged to.</param>
internal sealed record TrialResult(
    Outcome Outcome, bool Escaped = false, Detection Detection = Detection.None, bool Restored = false,
    string Function = "", string Holder = "")
{
    public static TrialResult Masked { get; } = new(Outcome.Masked);

    public bool IsHarmful => Outcome <= Outcome.Escaped;
}

/// <param name="Weight">The flips that it stands for: its own, and those of its bit in the cycles just before.</param>
internal readonly record struct FaultRecord(Fault Fault, TrialResult Result, long Weight = 1);

internal static class Outcomes
{
    public static IReadOnlyList<Outcome> OfProgram { get; } =
        [.. Enum.GetValues<Outcome>().Where(outcome => outcome != Outcome.Escaped)];

    public static IReadOnlyList<Outcome> OfTrace { get; } =
        [Outcome.Due, Outcome.Escaped, Outcome.Corrected, Outcome.Masked];

    public static string Name(this Outcome outcome) => outcome.ToString().ToLowerInvariant();
}
