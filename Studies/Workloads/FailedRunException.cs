using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Studies.Workloads;

/// <summary>A workload's run did not do what it was meant to do, so a study can make nothing of it.</summary>
internal sealed class FailedRunException(string reason, IReadOnlyList<string> warnings) : Exception(reason)
{
    public static void ThrowIfDisqualified(RunResult result)
    {
        if (result.Disqualification is { } reason)
        {
            throw new FailedRunException(reason, result.Warnings);
        }
    }

    /// <summary>The reason, and the run's further warnings, which often tell its cause.</summary>
    public IEnumerable<string> WarningsAbout(string name) =>
        warnings.Except([Message]).Select(warning => $"{name}: {warning}").Prepend($"{name} is left out: {Message}");
}

/// <summary>Every workload of a study has failed. Its options have the reasons.</summary>
internal sealed class NothingToStudyException : Exception;
