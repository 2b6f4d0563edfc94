using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

internal sealed class StackModelTests
{
    [Test]
    public void BeladysSequenceMissesTenTimesInThreeWaysAndEightInFour()
    {
        string text = string.Concat("ABCDABEABCDE".Select(line => $"0 {line}0\n"));
        using TraceFile trace = TraceRuns.Open(System.Text.Encoding.ASCII.GetBytes(text));
        var settings = new StackSettings(16, 128, 4);
        MissCurves curves =
            StackAnalysis.Run(new TraceWorkload(trace), Runs.Machine(), settings, settings, new()).Curves.Single();
        ulong Misses(int lines, int ways) =>
            curves.Points.Single(point => (point.SizeBytes, point.Ways) == (16 * lines, ways)).Misses;
        Assert.That(
            new[] { Misses(3, 3), Misses(4, 4), Misses(4, 0), Misses(8, 0) }, Is.EqualTo(new[] { 10, 8, 8, 5 }));
    }

    [TestCase(4, 0UL)]
    [TestCase(32, 5000UL)]
    public void EveryPointEqualsTheSimulationOfATrace(int line, ulong warmUp) => AssertCurvesEqualSimulation(
        () => new TraceWorkload(TraceRuns.Open(TraceRuns.Mixed)), line,
        new StudyOptions { WarmUpInstructions = warmUp });

    [Test]
    public void EveryPointEqualsTheSimulationOfAProgram() => AssertCurvesEqualSimulation(
        () => new ProgramWorkload(
            "p", ["p", "300"], _ => Spear2Emu.Cli.ProgramResolver.Resolve("mergesort", null, null)), 16, new());

    private static void AssertCurvesEqualSimulation(Func<Workload> open, int line, StudyOptions options)
    {
        var settings = new StackSettings(line, 8192, 8);
        StackAnalysis analysis = StackAnalysis.Run(open(), Runs.Machine(), settings, settings, options);
        Assert.That(analysis.Curves, Has.Count.EqualTo(2));
        foreach ((string cache, _, IReadOnlyList<CurvePoint> points) in analysis.Curves)
        {
            Variation[] all =
            [
                new($"{cache}.size", [.. points.Select(point => $"{point.SizeBytes}").Distinct()]),
                Variation.Parse($"{cache}.ways=1..8:1,full"),
            ];
            var grid = new SweepGrid(
                new MachineLoader(), ["spear2-external"], [$"{cache}.line={line}", $"{cache}.write=back"], all);
            Dictionary<string, SweepRun> runs =
                Sweep.Run([open()], grid, options).Runs.ToDictionary(run => string.Join(' ', run.Point.Values));
            foreach (CurvePoint point in points)
            {
                var counts =
                    (Table)runs[$"{point.SizeBytes} {(point.Ways == 0 ? "full" : point.Ways)}"].Result.Caches[cache];
                Assert.That(
                    (point.Accesses, point.Misses),
                    Is.EqualTo(
                        (counts.Count("reads") + counts.Count("writes"), counts.Count("read_misses")
                            + counts.Count("write_misses"))),
                    $"{cache}: {point}");
            }
        }
    }
}
