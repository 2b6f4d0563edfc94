using System.Text;

namespace Spear2Emu.Benchmarks.Compare;

/// <summary>The rows for replay, sweeps and start-up.</summary>
internal static class StudyRows
{
    private const int TraceLines = 100_000_000;

    private static readonly string[] DineroHierarchy =
        ("-l1-isize 8k -l1-ibsize 32 -l1-iassoc 2 -l1-dsize 8k -l1-dbsize 32 -l1-dassoc 4 "
        + "-l2-usize 256k -l2-ubsize 64 -l2-uassoc 8 -informat d").Split(' ');

    public static IEnumerable<Row> Replay(Workshop workshop)
    {
        (string whole, string tenth) = (WriteTrace(workshop, TraceLines), WriteTrace(workshop, TraceLines / 10));
        string[] Ours(string trace) => [workshop.Spear2, "replay", trace, .. Workshop.ReferenceHierarchy];
        if (Workshop.FindTool("dineroIV") is { } dinero)
        {
            // Dinero reads only its standard input. The shell gets the paths as arguments, never as script.
            double[] seconds = workshop.Time(Ours(whole),
                ["sh", "-c", "trace=$1; shift; exec \"$@\" <\"$trace\"", "sh", whole, dinero, .. DineroHierarchy]);
            yield return new Row(
                "Replay of 100 million din lines", "Dinero IV's speed", seconds[1] / seconds[0], 5,
                $"{TraceLines / seconds[0] / 1e6:F0} against {TraceLines / seconds[1] / 1e6:F0} million lines a "
                + "second");
        }
        else
        {
            Console.Error.WriteLine("The replay's speed is left out: it needs dineroIV on PATH.");
        }

        (double large, double small) = (Workshop.PeakMegabytes(Ours(whole)), Workshop.PeakMegabytes(Ours(tenth)));
        yield return new Row("Memory of that replay", "a tenth of the trace", large / small, 1.2,
            $"{large:F0} against {small:F0} MB", IsCeiling: true);
        Array.ForEach([whole, tenth], File.Delete);
    }

    public static IEnumerable<Row> Sweep(Workshop workshop)
    {
        string[][] geometries =
        [
            .. from size in Enumerable.Range(0, 8)
               from ways in Enumerable.Range(0, 4)
               from line in Enumerable.Range(5, 2)
               select Workshop.Settings($"l1d.size={1 << size}K", $"l1d.ways={1 << ways}", $"l1d.line={1 << line}"),
        ];
        string[] varied = ["--vary", "l1d.size=1K..128K", "--vary", "l1d.ways=1..8", "--vary", "l1d.line=32,64"];
        double[] seconds = workshop.Time(
            () => Workshop.Run([workshop.Spear2, "sweep", "mergesort", .. Workshop.ReferenceHierarchy, .. varied]),
            () => Array.ForEach(geometries, geometry =>
                Workshop.Run([workshop.Spear2, "run", "mergesort", .. Workshop.ReferenceHierarchy, .. geometry])));
        yield return new Row("Sweep of 64 L1D geometries", "64 single runs", seconds[1] / seconds[0], 6,
            $"mergesort; {seconds[0]:F2} against {seconds[1]:F1} s");
    }

    /// <summary>Studies that follow one run of a program, as multiples of its plain run.</summary>
    public static IEnumerable<Row> OnePassStudies(Workshop workshop)
    {
        const string Program = "mergesort";
        string[] arguments = SuiteRows.Sizer(workshop, Program, "15000")(1e9);
        string[] workload = [string.Join(' ', [Program, .. arguments]), .. Workshop.ReferenceHierarchy];
        string[] sweep = [workshop.Spear2, "sweep", .. workload, "--vary", "l1d.size=1K..32K"];
        double[] seconds = workshop.Time(
            SuiteRows.Command(workshop, Program, arguments), [.. sweep, "--classify"],
            [.. sweep, .. Workshop.Settings("l1d.replacement=srrip")],
            [workshop.Spear2, "analyze", "stack", .. workload]);
        seconds = Array.ConvertAll(seconds, workshop.AtFullLength);

        // The targets are those of six single runs.
        Row Of(int job, string work, double target) =>
            new(work, "the plain run's time", seconds[job] / seconds[0], target, Program, IsCeiling: true);
        return
        [
            Of(1, "Sweep of six sizes with --classify", 24), Of(2, "Sweep of six sizes under SRRIP", 12),
            Of(3, "analyze stack", 12),
        ];
    }

    public static IEnumerable<Row> StartUp(Workshop workshop)
    {
        double[] seconds = workshop.Time([workshop.Spear2, "run", "hello"], [workshop.EmptyProgram]);
        yield return new Row(
            "A trivial program", "an empty .NET program's time", seconds[0] / seconds[1], 3,
            $"{1000 * seconds[0]:F0} against {1000 * seconds[1]:F0} ms", IsCeiling: true);
    }

    /// <summary>The references of mergesort, repeated up to a number of lines.</summary>
    private static string WriteTrace(Workshop workshop, int lines)
    {
        (string once, string path) = (workshop.PathOf("once.din"), workshop.PathOf($"{lines}.din"));
        if (!File.Exists(once))
        {
            Workshop.Run([workshop.Spear2, "run", "mergesort", "--trace-out", once]);
        }

        using var writer = new StreamWriter(path, append: false, Encoding.ASCII, 1 << 20) { NewLine = "\n" };
        foreach (string line in Enumerable.Repeat(once, int.MaxValue).SelectMany(File.ReadLines).Take(lines))
        {
            writer.WriteLine(line);
        }

        return path;
    }
}
