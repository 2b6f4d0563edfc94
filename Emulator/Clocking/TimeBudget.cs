using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Clocking;

/// <summary>
/// Where a program's time goes, for each instruction: enough to predict it under any clock and donors.
/// </summary>
/// <param name="CoreCycles">Cycles that shrink with the clock.</param>
/// <param name="MemoryCycles">Nominal cycles spent waiting for memory, whose time is fixed.</param>
/// <param name="Uses">Instructions that use the result of the one before.</param>
internal sealed record TimeBudget(double CoreCycles, double MemoryCycles, double Jumps, double Uses)
{
    /// <summary>A program that gains all that the clock does.</summary>
    public static TimeBudget ClockOnly { get; } = new(1, 0, 0, 0);

    public static bool IsNeededBy(MachineDescription machine) =>
        RecycleSettings.Of(machine)?.Mode == RecycleMode.DynamicDonor;

    /// <summary>Runs the program twice at the nominal clock: with its memory, and with one that never stalls.</summary>
    /// <param name="run">Is told whether the run has to count uses.</param>
    public static TimeBudget Measure(MachineDescription machine, Func<MachineDescription, bool, RunResult> run)
    {
        MachineDescription plain = machine with { CoreMechanisms = [] };
        MemorySettings instant = machine.Hierarchy.Memory with { Kind = MemoryKind.Internal };
        RunResult whole = run(plain, false);
        RunResult core = run(plain with { Hierarchy = plain.Hierarchy with { Memory = instant } }, true);
        return core.Instructions == 0 ? ClockOnly : new TimeBudget(
            core.Cpi,
            Math.Max(0, whole.Cpi - core.Cpi),
            Numbers.Ratio(core.TakenJumps, core.Instructions),
            Numbers.Ratio(core.ResultUses, core.Instructions));
    }

    public double CoreTime(Tuning tuning) =>
        (CoreCycles + (tuning.JumpStall * Jumps) + (tuning.UseStall * Uses)) * tuning.Clock.Period;

    public double Time(Tuning tuning, double nominalPeriod) => CoreTime(tuning) + (MemoryCycles * nominalPeriod);
}
