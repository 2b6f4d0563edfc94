using System.Text.Json;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

internal sealed class SeedSweepTests
{
    [Test]
    public void TheSpreadIsThatOfASample() =>
        Assert.That(Spread.Of([1, 7, 4]), Is.EqualTo(new Spread(Mean: 4, Deviation: 3, Min: 1, Max: 7)));

    [Test]
    public void RowsThatDifferOnlyInASeedAreSummedUpInTextJsonAndAPlot()
    {
        using var directory = new TemporaryDirectory();
        string options = "--set l1d.ways=4 --vary l1d.replacement=lru,random --vary seed=1..5:1 --json j --html h";
        ProcessResult sweep = Processes.Run(
            Processes.Spear2Path, ["sweep", "mergesort 200", .. options.Split(' ')], directory: directory.Root);
        Assert.That(sweep.ExitCode, Is.Zero, sweep.Error);

        using var json = JsonDocument.Parse(File.ReadAllText(Path.Join(directory.Root, "j")));
        double[] random =
            [.. json.RootElement.GetProperty("runs").EnumerateArray().Skip(5).Select(run => Number(run, "cycles"))];
        JsonElement[] groups = [.. json.RootElement.GetProperty("seeds").EnumerateArray()];
        JsonElement[] cycles = [.. groups.Select(group => group.GetProperty("metrics").GetProperty("cycles"))];
        Assert.That(cycles.Select(each => Number(each, "deviation") > 0), Is.EqualTo(new[] { false, true }));
        Assert.That(
            (Number(cycles[1], "mean"), Number(cycles[1], "max")), Is.EqualTo((random.Average(), random.Max())));
        Assert.That(
            groups[1].GetProperty("worst").GetString(),
            Is.EqualTo($"l1d.replacement=random seed={1 + Array.LastIndexOf(random, random.Max())}"));
        Assert.That(sweep.Error, Does.Contain($"{random.Average():N0}").And.Not.Contain("Fastest"));
        Assert.That(File.ReadAllText(Path.Join(directory.Root, "h")), Does.Contain("Cycles over the seeds"));
    }

    private static double Number(JsonElement table, string name) => table.GetProperty(name).GetDouble();
}
