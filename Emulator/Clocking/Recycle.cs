using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Clocking;

/// <summary>
/// One chip, clocked as in Tiwari, Sarangi and Torrellas, "ReCycle: Pipeline Adaptation to Tolerate Process Variation".
/// </summary>
[Mechanism("recycle", "Process variation in the core, tolerated by clock skew and donor stages.")]
internal sealed class Recycle : ICoreMechanism, ISetsCoreClock
{
    public Recycle(CoreContext core, RecycleSettings settings)
    {
        core.Require(
            settings.Edges is null,
            "the SPEAR2's own pipeline to run a program; edges is for 'spear2 analyze recycle'");
        core.Require(
            settings.Mode != RecycleMode.StaticDonor || settings.Donors is not null,
            "donors, as in [\"fetch\", \"execute\"]; 'spear2 analyze recycle' tunes them for a set of programs");

        var foundry = new Foundry(settings);
        TimingGraph chip =
            settings.Mode == RecycleMode.NoVar ? foundry.Nominal : foundry.Make((ulong?)settings.Seed ?? core.Seed);
        double nominal = foundry.Nominal.SlowestStage;
        Tuning? tuning = settings.Mode switch
        {
            RecycleMode.NoVar or RecycleMode.Var => Tuning.WithoutSkew(chip),
            RecycleMode.DynamicDonor =>
                Tuning.Search(chip, settings.MaxDonors, each => core.Options.Budget!.Time(each, nominal)),
            _ => Tuning.Skewed(chip, [.. (settings.Donors ?? []).Select(stage => (int)stage)]),
        };
        core.Require(tuning is not null, "its hold times to be met: this chip is rejected. Try another seed or mode");
        core.Require(
            settings.Mode < RecycleMode.StaticDonor || core.Options.Engine is Engine.Auto or Engine.Pipeline,
            "the pipeline engine for donor stages; leave --engine out");
        (Tuning, RelativeFrequency) = (tuning!, nominal / tuning!.Clock.Period);
    }

    public Tuning Tuning { get; }

    /// <summary>The clock's frequency over that of a chip without variation.</summary>
    public double RelativeFrequency { get; }

    public static string NameOf(Stage stage) =>
        stage == Stage.WriteBack ? "write-back" : stage.ToString().ToLowerInvariant();

    public IPipelineDriver? Attach(Machine machine) =>
        Tuning.Donors.Length > 0 ? new DonorStages(machine, Tuning.JumpStall, Tuning.UseStall) : null;

    public Table Report(ulong cycles) => new()
    {
        ["period"] = Tuning.Clock.Period,
        ["relative_frequency"] = RelativeFrequency,
        ["nominal_cycles"] = (ulong)Math.Round(cycles / RelativeFrequency),
        ["critical_loop"] = Tuning.Clock.CriticalLoop,
        ["skews"] = Tuning.Clock.Skews,
        ["donors"] = Array.ConvertAll(Tuning.Donors, edge => NameOf((Stage)edge)),
    };
}
