using System.Text.RegularExpressions;

namespace Spear2Emu.Benchmarks.Compare;

/// <summary>The rows that run the bundled C programs on the reference hierarchy.</summary>
internal static partial class SuiteRows
{
    private const double LongRun = 2e9;
    private const double CachegrindRun = 3e8;
    private const double InterpreterRun = 2e8;
    private const double PipelineRun = 3e7;

    private static readonly string[] Cachegrind =
        ["--tool=cachegrind", "--cache-sim=yes", "--I1=8192,2,32", "--D1=8192,4,32", "--LL=262144,8,64",
            "--cachegrind-out-file=/dev/null"];

    /// <summary>Each program's default size. Runs are made longer by repeating it.</summary>
    public static readonly (string Name, string Size)[] Suite =
    [
        ("arraywalk", "8000"), ("chase", "32768"), ("compress", "131072"), ("filter", "320"), ("graph", "30000"),
        ("hash", "50000"),
        ("interpreter", "1500"), ("matblock", "96"), ("matmul", "96"), ("mergesort", "15000"), ("sieve", "500000"),
    ];

    public static IEnumerable<Row> Engines(Workshop workshop)
    {
        if (Workshop.FindTool("valgrind") is null || Workshop.FindTool("gcc") is null)
        {
            Console.Error.WriteLine("The engines are left out: they need valgrind and gcc on PATH.");
            return [];
        }

        (string Engine, double Instructions, string Work, double Target)[] engines =
            [("fast", LongRun, "C suite, translated", 2), ("interpreter", InterpreterRun, "C suite, interpreted", 0.4),
                ("pipeline", PipelineRun, "C suite, pipeline", 0.08)];
        List<(string Name, double[] Rates, double Megabytes)> measured = [];
        foreach ((string name, string size) in Suite)
        {
            Func<double, string[]> arguments = Sizer(workshop, name, size);
            string host = workshop.PathOf($"host-{name}");
            Workshop.Run(["gcc", "-O2", Path.Join(Workshop.Checkout, "programs", $"{name}.c"), "-o", host]);
            string[][] ours = Array.ConvertAll(engines, each =>
                Command(workshop, name, arguments(each.Instructions), "--engine", each.Engine, "--json",
                    workshop.PathOf(each.Engine)));
            string[] printed = ["", ""];
            Action Grind(int slot, string[] words) => () =>
                printed[slot] = Workshop.Run(["valgrind", .. Cachegrind, host, .. words]);
            double[] seconds = workshop.Time(
                [.. ours.Select(command => (Action)(() => Workshop.Run(command))),
                    Grind(0, arguments(CachegrindRun / Workshop.Scale)),
                    Grind(1, ["4"])]);

            // Cachegrind's run is shorter than ours, so its start-up is taken off; ours is not. It is never
            // scaled down, or that start-up would swamp it.
            double[] hostCounts =
                Array.ConvertAll(printed, text => double.Parse(HostInstructions().Match(text).Groups[1].Value));
            double[] rates =
            [
                .. engines.Select((each, i) =>
                    workshop.InstructionsIn(each.Engine) / Workshop.Scale / workshop.AtFullLength(seconds[i]) / 1e6),
                (hostCounts[0] - hostCounts[1]) / (seconds[^2] - seconds[^1]) / 1e6,
            ];
            measured.Add((name, rates, Workshop.PeakMegabytes(Command(workshop, name, arguments(InterpreterRun)))));
            Console.Error.WriteLine(
                $"  {name}: {string.Join(", ", rates.Select(rate => $"{rate:F0}"))} million instructions a second; "
                + "the last is Cachegrind");
        }

        (string largest, _, double megabytes) = measured.MaxBy(each => each.Megabytes);
        return
        [
            .. engines.Select((engine, i) => Summary(
                engine.Work, "Cachegrind's instructions a second", engine.Target, isCeiling: false,
                measured.ConvertAll(each => (each.Name, each.Rates[i] / each.Rates[^1])),
                $"; {Mean(measured.Select(each => each.Rates[i])):F0} against "
                + $"{Mean(measured.Select(each => each.Rates[^1])):F0} million")),
            new Row("Memory of a run, guest included", "", megabytes, 150, $"worst: {largest}", IsCeiling: true,
                Unit: " MB"),
        ];
    }

    public static string[] Command(Workshop workshop, string name, string[] arguments, params string[] options) =>
        [workshop.Spear2, "run", name, .. arguments, .. Workshop.ReferenceHierarchy, .. options];

    /// <summary>Gives the arguments for a run of at least so many instructions.</summary>
    public static Func<double, string[]> Sizer(Workshop workshop, string name, string size)
    {
        double Count(int repeats)
        {
            Workshop.Run(Command(workshop, name, [size, $"{repeats}"], "--json", workshop.PathOf("sizing")));
            return workshop.InstructionsIn("sizing");
        }

        (double once, double twice) = (Count(1), Count(2));
        double Repeats(double instructions) => 1 + Math.Max(0, Math.Ceiling((instructions - once) / (twice - once)));
        return instructions => [size, $"{Repeats(1.02 * Workshop.Scale * instructions)}"];
    }

    public static Row Summary(string work, string against, double target, bool isCeiling,
        List<(string Name, double Ratio)> ratios, string more = "")
    {
        (string worst, double ratio) = ratios.MaxBy(each => isCeiling ? each.Ratio : -each.Ratio);
        return new Row(work, against, Mean(ratios.Select(each => each.Ratio)), target,
            $"worst: {worst} {ratio:G3}x{more}", isCeiling);
    }

    private static double Mean(IEnumerable<double> values) => Math.Exp(values.Average(Math.Log));

    [GeneratedRegex(@"I\s+refs:\s+([\d,]+)")]
    private static partial Regex HostInstructions();
}
