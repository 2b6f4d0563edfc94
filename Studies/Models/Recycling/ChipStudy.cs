using Spear2Emu.Emulator.Clocking;

namespace Spear2Emu.Studies.Models.Recycling;

/// <summary>One way of clocking a chip, over <c>var</c>; geometric means over the programs.</summary>
internal readonly record struct Gains(
    double Frequency, double Performance, double Power, double Donors, double[] PerformanceByProgram);

/// <summary>One chip under every mode.</summary>
internal sealed class ChipStudy
{
    public ChipStudy(RecycleSettings settings, Foundry foundry, ulong seed, IReadOnlyList<TimeBudget> programs)
    {
        TimingGraph chip = foundry.Make(seed);
        double nominal = foundry.Nominal.SlowestStage;
        (Seed, Plain, Skewed) = (seed, Tuning.WithoutSkew(chip), Tuning.Skewed(chip));
        Tuning? Tune(params IReadOnlyList<TimeBudget> some) =>
            Tuning.Search(
                chip, settings.MaxDonors, tuning => some.Sum(program => Math.Log(program.Time(tuning, nominal))));

        Static = Tune(programs);
        Repeaters = Skewed is null ? default : SlackUses.RemoveRepeaters(Skewed);
        if (Plain is not { } plain)
        {
            return;
        }

        Gains Over(Func<TimeBudget, Tuning?> tuningFor)
        {
            (TimeBudget Program, Tuning Tuning)[] runs =
                [.. programs.Select(program => (program, tuningFor(program)!))];
            double Mean(Func<TimeBudget, Tuning, double> of) =>
                Math.Exp(runs.Average(run => Math.Log(of(run.Program, run.Tuning))));
            return new Gains(
                Mean((_, tuning) => plain.Clock.Period / tuning.Clock.Period),
                Mean((program, tuning) => program.Time(plain, nominal) / program.Time(tuning, nominal)),
                Mean((program, tuning) => SlackUses.PowerAtEqualSpeed(settings, program, tuning, plain)),
                runs.Average(run => run.Tuning.Donors.Length),
                Array.ConvertAll(
                    runs, run => run.Program.Time(plain, nominal) / run.Program.Time(run.Tuning, nominal)));
        }

        // A chip that meets its hold times without skew also does so with skew, and without variation.
        Tuning ideal = plain with { Graph = foundry.Nominal, Clock = plain.Clock with { Period = nominal } };
        Gains =
            [Over(_ => ideal), Over(_ => plain), Over(_ => Skewed), Over(_ => Static), Over(program => Tune(program))];
    }

    public ulong Seed { get; }

    /// <summary>Null, like the next two, if the chip is rejected.</summary>
    public Tuning? Plain { get; }

    public Tuning? Skewed { get; }

    public Tuning? Static { get; }

    /// <summary>By mode; null if <c>var</c> rejects the chip, so that there is nothing to compare with.</summary>
    public Gains[]? Gains { get; }

    public (int Removed, int All) Repeaters { get; }
}
