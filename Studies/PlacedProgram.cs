using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Toolchain.Linking;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Studies;

/// <summary>Links a program afresh, once <paramref name="arrange"/> has had its way with the code sections.</summary>
internal delegate LinkedProgram Relinker(Func<IReadOnlyList<Section>, IEnumerable<Section>> arrange);

/// <summary>One layout of a program, and how it ran.</summary>
internal sealed record PlacedProgram(LinkedProgram Program, RunResult Result, ulong OutputHash)
{
    /// <summary>The movable sections, by their place in the original layout; empty if they were left alone.</summary>
    public IReadOnlyList<int> Order { get; init; } = [];

    public ulong Misses => (ulong)((Table)Result.Caches["l1i"])["read_misses"];

    public long CodeBytes => Program.CodeBytes;

    /// <summary>What no layout may change.</summary>
    public (StopReason, uint, ulong) Outcome => (Result.Stop, Result.ExitCode, OutputHash);

    /// <param name="original">A layout that takes twice as long as this one is given up.</param>
    /// <param name="onFetches">Is told the address and bytes of consecutive fetches.</param>
    public static PlacedProgram Profile(
        LinkedProgram linked, ProgramWorkload program, MachineDescription machine, StudyOptions options,
        PlacedProgram? original, Action<ulong, int> onFetches)
    {
        var run = new WorkloadRun(program, options);
        ulong limit = 2 * (original?.Result.TotalCycles ?? original?.Result.Cycles) ?? ulong.MaxValue;
        using var simulation = new Simulation(
            machine, linked.ToImage(), run.Options with { MaxCycles = Math.Min(run.Options.MaxCycles, limit) },
            options.Cancellation);
        RunResult result = RunRecorder.Record(simulation.Machine, warmUp: 0, () => run.RunInStudy(simulation), batch =>
        {
            foreach (ref readonly Reference reference in batch.References)
            {
                if (reference.Kind == ReferenceKind.FetchRun)
                {
                    onFetches(reference.Address, reference.Length * AddressSpace.InstructionBytes);
                }
            }
        });
        return new PlacedProgram(linked, result, run.Console.OutputHash);
    }
}
