using Spear2Emu.Caches.Protection;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Models.Protection;

namespace Spear2Emu.Studies.Models.Papers;

/// <summary>What the papers on SMARTag, the parity cache and last-store prediction report.</summary>
internal static class ProtectionTables
{
    /// <summary>Ghaemi et al.'s figures 1, 5 and 7.</summary>
    /// <param name="machine">Takes the place of the paper's hierarchy.</param>
    public static PaperTable Smartag(string? machine)
    {
        PaperCell[] cells = Cells(
            "In the L1D's tags, in %", machine ?? Presets.UnprotectedName,
            new("parity", "smartag=off tag-protection.code=parity avf=on"), new("smartag", "smartag=on avf=off"));
        Measure State(string name, double paper) => Column(
            cells, name, name.ToUpperInvariant(),
            (run, _) => Read(run, "l1d.smartag.states.not_full") is < 1 and double notFull
                ? Read(run, $"l1d.smartag.states.{name}") / (1 - notFull)
                : null,
            null, paper);
        return new(
            "SMARTag (Ghaemi, Ahmadpour, Ardebili and Farbeh)",
            cells,
            Column(
                cells, "correctable", "correctable",
                (run, _) => 1 - (Read(run, "l1d.avf.dor_avf") ?? Read(run, "l1d.smartag.due_avf")), 52.51, 98.06),
            State("s40", 82.41), State("s30", 5.48), State("s22", 5.16), State("s20", 1.90), State("s00", 5.05),
            Column(cells, "slowdown", "more cycles", Slowdown, null, 0.03));
    }

    /// <summary>Kim and Somani's table 3, for SPECint95. Our programs are short, so errors come more often.</summary>
    public static PaperTable ParityCache(string? machine)
    {
        string[] caches = ["l1i", "l1d"];
        PaperCell[] cells =
        [
            .. ((int[])[32, 64, 128, 256]).Select(entries => new PaperCell(
                $"{entries} entries", "Under the direct model, in %", machine ?? "parity-cache",
                string.Join(
                    ' ', caches.Select(name => $"{name}.parity-cache.entries={entries} {name}.inject.rate=1e-4")),
                null)),
        ];
        Measure Epr(string cache, params double?[] paper) => Column(
            cells, $"{cache}_epr", $"{cache} EPR", (run, _) => Read(run, $"{cache}.inject.epr") / 100, paper);
        Measure Rar(string cache, params double?[] paper) => Column(
            cells, $"{cache}_rar", $"{cache} area", (run, _) => Read(run, $"{cache}.parity-cache.rar"), paper);
        return new(
            "Parity caching (Kim and Somani, table 3)",
            cells,
            Epr("l1i", 7.07, 4.74, 2.47, 0.65), Epr("l1d", 3.13, 1.39, 0.76, 0.45),
            Rar("l1i", 13, 20, 33, 58), Rar("l1d", 7, 10, 17, 30));
    }

    /// <summary>Gold et al.'s designs A to D, and what the text gives of their figures 5 and 6.</summary>
    public static PaperTable LastStore(string? machine)
    {
        // Of the paper's machine we know only the L1D's size and line.
        string common = machine is null ? "size=64KiB ways=2 avf=on" : "avf=on";
        string parity = $"{common} {ProtectionScheme.InterleavedParity}";
        PaperCell[] cells = Cells(
            "In the L1D's data, in %", machine ?? Presets.UnprotectedName,
            new("A: write-through", $"{common} write=through"),
            new("B: SEC-DED", $"{common} data-protection.code=secded data-protection.word-bits=64 "
                + "data-protection.inline-correct=false"),
            new("C: parity", parity),
            new("D: C + predictor", $"{parity} last-store=on"));

        // A has no code, and B's cannot be trusted to see a burst, so their errors are silent.
        static double? Avf(RunResult run, bool isSilent, string suffix = "") =>
            Read(run, $"l1d.avf.data_{(isSilent ? "" : "due_")}avf{suffix}");
        static CodeKind CodeOf(RunResult run) =>
            run.Machine.Cache("l1d").SettingsOf<DataProtectionSettings>()?.Code ?? CodeKind.None;
        Measure Predictor(string name, string heading, double? paper) => Column(
            cells, name, heading,
            (run, _) => Read(run, "l1d.last-store.stored_evictions") > 0 ? Read(run, $"l1d.last-store.{name}") : null,
            null, null, null, paper);
        return new(
            "Last-store prediction (Gold, Ferdman, Falsafi and Mai)",
            cells,
            Column(cells, "single_bit_avf", "single-bit AVF", (run, _) => Avf(run, CodeOf(run) == CodeKind.None)),
            Column(
                cells, "multi_bit_avf", "multi-bit AVF", (run, _) => Avf(run, CodeOf(run) != CodeKind.Parity),
                null, 42, null, 12),
            Column(
                cells, "dead_avf", "of dead lines",
                (run, _) => Avf(run, CodeOf(run) != CodeKind.Parity, "_until.eviction")
                    + Avf(run, CodeOf(run) != CodeKind.Parity, "_until.end"),
                null, null, 35, 12),
            Predictor("coverage", "coverage", 70),
            Predictor("over_predictions", "over-predictions", null));
    }

    private static PaperCell[] Cells(string column, string machine, params ProtectionScheme[] designs) =>
        Array.ConvertAll(
            designs, design => new PaperCell(design.Name, column, machine, string.Join(' ', design.Settings), null));

    /// <param name="paper">By cell; none if the paper gives no figure.</param>
    private static Measure Column(
        PaperCell[] cells, string name, string heading, Func<RunResult, RunResult, double?> of,
        params double?[] paper) =>
        new(name, heading, of) { PaperPercent = cell => paper.ElementAtOrDefault(Array.IndexOf(cells, cell)) };

    private static double? Slowdown(RunResult run, RunResult baseline) =>
        ((double)run.Cycles / Math.Max(1, baseline.Cycles)) - 1;

    /// <summary>The number at a dotted path among the caches' metrics, if there is one.</summary>
    private static double? Read(RunResult run, string path) => path.Split('.').Aggregate(
        (object?)run.Caches, (inner, name) => inner is Table table && table.Contains(name) ? table[name] : null) switch
    {
        double share => share,
        ulong count => count,
        _ => null,
    };
}
