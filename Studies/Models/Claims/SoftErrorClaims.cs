using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Studies.Models.Claims;

/// <summary>The claims of the papers on soft errors.</summary>
internal static class SoftErrorClaims
{
    public static Paper[] Papers => [Trb(), Smartag(), ParityCache(), LastStore(), TagMatch(), Parma(), Macau()];

    private static Paper Trb()
    {
        const double Replicas = 32;
        const double Lines = 64 * 1024 / 64;
        Metric dirtyWithoutReplica = Metrics.At("caches.l1d.avf.dor_avf");
        var buffer = new Setup("trb", "", "l1d.trb=off");
        var parity = new Setup("trb-baseline");
        return new(
            "trb", "Wang, Hu and Ziavras",
            new Claim(
                "hits that find a replica", "VII-D", 0.910, Criterion.Share,
                new Level(run => run.Number("caches.l1d.trb.awr") ?? 0, buffer)),
            new Claim(
                "DOR-AVF with the buffer, in points", "VII-D, figure 11", 0.226 - 0.317, Criterion.Effect,
                new Difference(dirtyWithoutReplica, buffer, parity))
            {
                Bound = new("At any time 32 replicas cover 32 of the 1,024 lines, which allows", -Replicas / Lines),
            },
            new Claim(
                "DOR-AVF with early write-back", "VII-D", -1, Criterion.Share,
                new ChangeOfMean(dirtyWithoutReplica, new("s-trb-ewb", "", "l1d.trb.early-writeback=false"), parity)));
    }

    private static Paper Smartag() => new(
        "smartag", "Ghaemi et al.",
        new Claim(
            "tag errors that can be corrected", "4.1", 0.9806, Criterion.Share,
            new Level(
                run => 1 - (run.Number("caches.l1d.smartag.due_avf") ?? run.Number("caches.l1d.avf.dor_avf")),
                new("smartag", "", "l1d.smartag=off l1d.tag-protection.code=parity l1d.avf=on"))));

    private static Paper ParityCache()
    {
        // Our programs are short, so errors come 10,000 times as often as in the paper.
        const string Errors = "l1d.inject.rate=1e-2";
        const string Few = "l1d.parity-cache.entries=32";
        var moreEntries = new ChangeOfMean(
            Metrics.At("caches.l1d.inject.epr"), new("parity-cache", Errors, Few),
            new("parity-cache", $"{Errors} {Few}"));
        return new(
            "parity-cache", "Kim and Somani",
            new Claim(
                "area of 256 entries against full codes", "5.1, table 3", 0.30, Criterion.Computed,
                new Level(Metrics.At("caches.l1d.parity-cache.rar"), new("parity-cache")))
            {
                UsesPrograms = false,
            },
            new Claim(
                "errors that propagate, 256 entries for 32", "5.1, table 3", (0.45 / 3.13) - 1, Criterion.Effect,
                moreEntries)
            {
                Constructed = new("patterns read 4 200000"),
            },
            new Claim(
                "the same for a streaming program, swim", "5.1, table 3", (41.06 / 29.14) - 1, Criterion.Effect,
                moreEntries)
            {
                Constructed = new("patterns read 16 200000"),
                Cause = "The suite's programs reuse their lines. A single stream gains nothing from more entries, but "
                    + "lacks the conflicts among arrays that more ways mend in the paper's swim.",
            });
    }

    private static Paper LastStore()
    {
        // Of the paper's machine we know only the L1D's size and line.
        const string Parity = "l1d.size=64KiB l1d.ways=2 l1d.avf=on l1d.data-protection.code=parity "
            + "l1d.data-protection.word-bits=64 l1d.data-protection.parity-bits=8";
        var predicted = new Setup("unprotected", $"{Parity} l1d.last-store=on", "l1d.last-store=off");
        return new(
            "last-store", "Gold et al.",
            new Claim(
                "AVF of dead lines with the predictor", "V-B", (12.0 / 35) - 1, Criterion.Effect,
                new ChangeOfMean(
                    run => run.Number("caches.l1d.avf.data_due_avf_until.eviction")
                        + run.Number("caches.l1d.avf.data_due_avf_until.end"),
                    predicted, new("unprotected", Parity)))
            {
                Constructed = new("patterns write 1024 200000"),
            },
            new Claim(
                "last stores that are predicted", "V-B", 0.70, Criterion.Share,
                new Level(
                    run => run.Number("caches.l1d.last-store.stored_evictions") is 0
                        ? null
                        : run.Number("caches.l1d.last-store.coverage") ?? 0,
                    predicted))
            {
                Cause = "The predictor learns from evictions. Six of the programs evict only a few thousand lines, and "
                    + "so end before it has learnt much.",
            });
    }

    private static Paper TagMatch() => new(
        "tag-match", "Yalçın and Ergin",
        new Claim(
            "vulnerability of the tags that is covered", "VII", 0.50, Criterion.Share,
            new Level(Metrics.At("core.tag-match.coverage"), new("spear2-direct", "core.tag-match=on")))
        {
            IsAnalogy = true,
        })
    {
        IsSlow = true,
    };

    private static Paper Parma()
    {
        const double TrueRate = 6.31707e-16;
        var machine = new Setup("parma", "", "l2.parma=off");
        Procedure PowersOfTenAbove(string estimate) => new(bench =>
        {
            List<RunResult> runs = bench.Run(machine).ConvertAll(each => each[0]);
            double? Mean(string path) => runs.Average(run => run.Number($"caches.l2.parma.{path}"));
            double? exact = Mean("secded-word.true_due_fit") + Mean("secded-word.false_due_fit");
            return Mean(estimate) / exact is { } ratio ? Math.Log10(ratio) : null;
        });

        return new(
            "parma", "Suh et al.",
            new Claim(
                "excess of the AVF method's DUE rate", "4.2.1, table 4", Math.Log10(2.1454 / TrueRate),
                Criterion.Effect, PowersOfTenAbove("saleh_due_fit"))
            {
                Unit = ClaimUnit.PowersOfTen,
            },
            new Claim(
                "excess of the paper's approximation", "4.2, table 4", Math.Log10(2.8246e-14 / TrueRate),
                Criterion.Effect, PowersOfTenAbove("approx_due_fit"))
            {
                Unit = ClaimUnit.PowersOfTen,
                Cause = "The approximation squares the mean exposure, which is less than the mean of the squares, so "
                    + "it should fall below the exact rate. The paper's figure is probably inconsistent with it.",
            });
    }

    private static Paper Macau()
    {
        static Claim Mttf(string text, double years, string shapes, MacauCode code) => new(
            text, "4.2, table 2", years, Criterion.Computed,
            new Procedure(bench => new IntrinsicMttf(
                bench.Load(new("macau", $"l2.macau.shapes={shapes}")).Cache("l2").SettingsOf<MacauSettings>()!)
                .Years(code)))
        {
            Unit = ClaimUnit.Years,
            UsesPrograms = false,
        };

        return new(
            "macau", "Suh, Annavaram and Dubois",
            Mttf("a word's MTTF under SEC-DED", 6.715e6, "[[1]]", MacauCode.Secded),
            Mttf("under DEC-TED, with 2-bit strikes", 8.012e6, "[[0.5,0.5]]", MacauCode.Dected) with
            {
                Cause = "The paper states every input, and the same chain gives its first row to four digits. Its "
                    + "second row is probably inconsistent with those inputs.",
            });
    }
}
