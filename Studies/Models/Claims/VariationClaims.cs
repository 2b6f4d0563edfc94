using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Models.Recycling;
using Spear2Emu.Studies.Models.SlowCaches;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models.Claims;

/// <summary>The claims of the papers on process variation.</summary>
internal static class VariationClaims
{
    // Where a few slow frames lie decides much for a small program, so such claims take the mean of several chips.
    private const int ChipsForRelocation = 5;
    private const int ChipsForRecycle = 200;

    private static readonly Metric Cycles = Metrics.At("cycles");

    public static Paper[] Papers => [LaLru(), BlockRearrangement(), InstructionFetch(), Recycle()];

    private static Paper LaLru()
    {
        const string Chip = "l1d.variation.fractions=[0.25,0.01]";
        const string Policy = $"{Chip} l1d.replacement=la-lru";
        Metric accessTime = Metrics.At("caches.l1d.variation.amat_paper");
        return new(
            "la-lru", "Jain, Shrivastava and Chakrabarti",
            new Claim(
                "access time lost to slow frames, 8 ways", "IV-B, table III", (0.23 / 20.42) - 1, Criterion.Effect,
                new ChangeOfMean(accessTime, new("la-lru", "", "l1d.replacement=lru"), new("adapt"))
                {
                    Ideal = new("npv"),
                }),
            new Claim(
                "what is left at 2 ways, once rows are spread", "IV-B, table III", (0.36 / 7.53) - 1, Criterion.Effect,
                new ChangeOfMean(
                    accessTime,
                    new("alpha", $"{Policy} l1d.variation.rearrange=spread l1d.variation.group=all",
                        "l1d.variation.rearrange=none"),
                    new("alpha", Policy))
                {
                    Ideal = new("alpha", $"{Chip} l1d.variation.timing=nominal"),
                }));
    }

    private static Paper BlockRearrangement()
    {
        const string Half = "l1d.variation.fractions=[0.5]";
        const string InPlace = "l1d.variation.rearrange=none";

        // With half the sets slow, the paper finds plain addressing no better than its worst case, 7.76%.
        return new(
            "brt", "Mutyam and Narayanan",
            new Claim(
                "cycles lost, once slow blocks are gathered", "3.3", (2 / 7.76) - 1, Criterion.Effect,
                new ChangeOfMean(Cycles, new("mutyam", Half, InPlace), new("mutyam", $"{Half} {InPlace}"))
                {
                    Ideal = new("mutyam", $"{Half} l1d.variation.timing=nominal"),
                })
            {
                Constructed = new("patterns read 32 200000"),
                Cause = "Gathering puts the slow blocks in the last sets, which is where the top of the stack lies.",
            });
    }

    private static Paper InstructionFetch()
    {
        static Setup With(string cache, string tlb = "perfect", string without = "") =>
            new("kadayif", $"l1i.variation.scheme={cache} l1i.tlb.scheme={tlb}", without);

        return new(
            "fetch", "Kadayif et al.",
            new Claim(
                "cycles lost to a slow cache, with hints", "6.2.1", (9.2 / 30.2) - 1, Criterion.Effect,
                new ChangeOfMean(Cycles, With("lce", without: "l1i.variation.scheme=delayed"), With("delayed"))
                {
                    Ideal = With("perfect"),
                }),
            new Claim(
                "cycles lost to a slow TLB, with the register", "6.1.1", (1.8 / 33.2) - 1, Criterion.Effect,
                new ChangeOfMean(
                    Cycles, With("perfect", "hmcfr", "l1i.tlb.scheme=delayed"), With("perfect", "delayed"))
                {
                    Ideal = With("perfect"),
                }),
            new Claim(
                "cycles lost with moved loops, against the oracle", "6.2.1", (5.9 / 8.1) - 1, Criterion.Effect,
                new Procedure(bench => LossWithMovedLoops(
                    bench, With("crbe", without: "l1i.variation.scheme=lce"), With("oracle"), With("perfect"))))
            {
                Constructed = new("hotloop.s"),
                NeedsSources = true,
            })
        {
            IsSlow = true,
        };
    }

    private static double? LossWithMovedLoops(ClaimBench bench, params Setup[] setups)
    {
        MachineDescription[] machines = Array.ConvertAll(setups, bench.Load);
        List<double[]> cycles =
        [
            .. bench.ForEach(workload => Enumerable.Range(0, ChipsForRelocation)
                .Select(chip => Array.ConvertAll(machines, machine => CyclesOn(bench, workload, machine, chip)))
                .ToList()).SelectMany(chips => chips),
        ];
        double LossOf(int machine) => cycles.Average(each => (each[machine] / each[2]) - 1);
        return (LossOf(0) / LossOf(1)) - 1;
    }

    private static double CyclesOn(ClaimBench bench, Workload workload, MachineDescription design, int chip)
    {
        MachineDescription machine =
            design with { General = design.General with { Seed = design.General.Seed + chip } };
        if (!LoopRelocation.IsWantedBy(machine))
        {
            return bench.Run(workload, [machine], bench.Options)[0].Cycles;
        }

        var program = (ProgramWorkload)workload;
        var relocation = new LoopRelocation(program.Source!(machine), program, machine, bench.Options);
        RunResult moved = relocation.Run().After.Result;
        bench.Options.Cancellation.ThrowIfCancellationRequested();
        bench.Note(workload.Name, relocation.Warnings, moved.Stop == StopReason.Halt);
        return moved.Cycles;
    }

    private static Paper Recycle()
    {
        static Procedure OfGains(Func<double, double, double> figure) => new(bench =>
        {
            List<ModeSummary> modes =
                new RecycleAnalysis([], bench.Load(new("spear2-direct")), ChipsForRecycle, bench.Options).Modes;
            double GainOf(string mode) => modes.Single(each => each.Mode == mode).Frequency.Mean - 1;
            return figure(GainOf("no-var"), GainOf("recycle"));
        });

        return new(
            "recycle", "Tiwari, Sarangi and Torrellas",
            new Claim(
                "frequency of a chip without variation", "7.2", 0.19, Criterion.Effect, OfGains((ideal, _) => ideal))
            {
                UsesPrograms = false,
                Cause = "The paper's threshold and length deviations change a gate's delay by a few percent, and a "
                    + "path of 17 gates by less. Its figure is probably inconsistent with them.",
            },
            new Claim(
                "frequency lost to variation, with skew", "7.2", -0.63, Criterion.Effect,
                OfGains((ideal, skewed) => -skewed / ideal))
            {
                UsesPrograms = false,
            });
    }
}
