namespace Spear2Emu.Benchmarks.Compare;

/// <summary>What each mechanism and report adds to the time of a plain run, on the bundled C programs.</summary>
internal static class MechanismRows
{
    private const double Instructions = 1e9;

    private static readonly Variant[] Variants =
    [
        new("rrip", "SRRIP in the L1D", 2, Workshop.Settings("l1d.replacement=srrip")),
        new("lfu", "LFU in the L1D", 2, Workshop.Settings("l1d.replacement=lfu")),
        new("code-rrip", "SRRIP in the L1I", 2, Workshop.Settings("l1i.replacement=srrip")),
        new("prefetch", "Next-line prefetch in the L1D", 2.5, Workshop.Settings("l1d.prefetch=tagged")),
        new("code-prefetch", "Next-line prefetch in the L1I", 2.5, Workshop.Settings("l1i.prefetch=always")),
        new("stride", "Stride prefetch", 4, Workshop.Settings("l1d.prefetch=stride")),
        new("dead-block", "Dead-block replacement", 4, Workshop.Settings("l1d.replacement=dead-block")),
        new("la-lru", "LA-LRU", 2.5, Workshop.Settings("l1d.replacement=la-lru", "l1d.variation=on")),
        new("trb", "TRB with AVF", 3, Workshop.Settings("l1d.trb=on", "l1d.avf=on")),
        new("code-avf", "AVF of the L1I", 4, Workshop.Settings("l1i.avf=on")),
        new("classify", "--classify", 4, ["--classify"]),
        new("profile", "--profile", 1.5, ["--profile"]),
        new("explain", "--explain", 2.5, ["--explain"]),
        new("interval", "--interval 1000000", 1.5, ["--interval", "1000000"]) { NeedsFile = true },
        new("plug-in", "A plug-in that sees every data access", 4, Workshop.Settings("l1d.prefetch=burst"))
        {
            IsPlugIn = true,
        },
    ];

    /// <summary>The names by which single rows can be asked for.</summary>
    public static IEnumerable<string> Names => Variants.Select(variant => variant.Name);

    /// <param name="names">Some of <see cref="Names"/>.</param>
    public static IEnumerable<Row> Measure(Workshop workshop, IEnumerable<string> names)
    {
        Variant[] variants = Array.FindAll(Variants, variant => names.Contains(variant.Name));
        string[][] options =
        [
            [],
            .. variants.Select(variant => variant.OptionsIn(workshop)),
        ];
        List<(string Program, double[] Seconds)> measured = Time(workshop, options);
        return variants.Select((variant, index) => SuiteRows.Summary(
            variant.Work, "the plain run's time", variant.Target, isCeiling: true,
            measured.ConvertAll(each => (each.Program, each.Seconds[index + 1] / each.Seconds[0]))));
    }

    public static IEnumerable<Row> FullAssociativity(Workshop workshop)
    {
        List<(string Program, double[] Seconds)> measured =
            Time(workshop, [Workshop.Settings("l1d.size=2MiB"), Workshop.Settings("l1d.size=2MiB", "l1d.ways=full")]);
        return
        [
            SuiteRows.Summary(
                "Fully associative, 65,536 lines", "the time of 4 ways", 3, isCeiling: true,
                measured.ConvertAll(each => (each.Program, each.Seconds[1] / each.Seconds[0]))),
        ];
    }

    /// <summary>Times each program under each list of options.</summary>
    private static List<(string Program, double[] Seconds)> Time(Workshop workshop, string[][] options)
    {
        List<(string Program, double[] Seconds)> measured = [];
        foreach ((string name, string size) in SuiteRows.Suite)
        {
            string[] arguments = SuiteRows.Sizer(workshop, name, size)(Instructions);
            double[] seconds =
                workshop.Time(Array.ConvertAll(options, each => SuiteRows.Command(workshop, name, arguments, each)));
            seconds = Array.ConvertAll(seconds, workshop.AtFullLength);
            measured.Add((name, seconds));
            Console.Error.WriteLine($"  {name}: {string.Join(", ", seconds.Select(time => $"{time:F2}"))} s");
        }

        return measured;
    }

    /// <param name="Target">The most that it may take, as a multiple of the plain run's time.</param>
    private sealed record Variant(string Name, string Work, double Target, string[] Options)
    {
        public bool IsPlugIn { get; init; }

        public bool NeedsFile { get; init; }

        public string[] OptionsIn(Workshop workshop) =>
        [
            .. IsPlugIn ? ["--plugin", workshop.SamplePlugIn] : (string[])[],
            .. NeedsFile ? ["--csv", workshop.PathOf("series.csv")] : (string[])[],
            .. Options,
        ];
    }
}
