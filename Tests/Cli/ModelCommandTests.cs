using System.Text.Json;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

internal sealed class ModelCommandTests
{
    // Two lines take turns: 2 of 8 references miss in two ways, and all in one.
    private const string Trace = "0 0\n0 40\n0 0\n0 40\n0 0\n0 40\n0 0\n0 40\n";
    private const string OneSet = "--set l1d.size=32 --set l1d.ways=2 --set l1d.write=back";

    [TestCase($"faults - {OneSet}", "cases", "miss_ratio", 1)]
    [TestCase($"emr - {OneSet} --set l1d.faults.p-fail=0", "points", "sampled", 0.25)]
    [TestCase("interplay - --machine interplay --validate", "configurations", null, 0)]
    [
        TestCase(
            "recycle --chips 3 --set core.recycle.vt-sigma=0 --set core.recycle.leff-sigma=0", "modes", "frequency", 1),
    ]
    public void EachModelIsListedAndWritesEveryForm(string command, string list, string? figure, double mean)
    {
        using var directory = new TemporaryDirectory();
        string[] words = $"analyze {command} --json j --csv c --html h".Split(' ');
        ProcessResult run = Processes.Run(Processes.Spear2Path, words, Trace, directory.Root);
        string Read(string name) => File.ReadAllText(Path.Join(directory.Root, name));
        Assert.That((run.ExitCode, run.Output), Is.EqualTo((0, "")), run.Error);

        using var json = JsonDocument.Parse(Read("j"));
        JsonElement first = json.RootElement.GetProperty(list)[0];
        JsonElement value =
            figure is null ? first.GetProperty("slowdown") : first.GetProperty(figure).GetProperty("mean");
        Assert.That(value.GetDouble(), Is.EqualTo(mean).Within(1e-9));
        Assert.That(Read("c").Count('\n'), Is.GreaterThan(1));
        Assert.That(Read("h"), Does.Contain("<svg"));
        Assert.That(Processes.Spear2("list", "models").Output, Does.Contain($"  {words[1]} "));
    }

    [Test]
    public void TheTagReplicationTableHasTheFiguresOfThePresets()
    {
        using var directory = new TemporaryDirectory();
        JsonElement JsonOf(params string[] words)
        {
            Processes.Run(Processes.Spear2Path, [.. words, "--json", "j"], "", directory.Root);
            return JsonElement.Parse(File.ReadAllText(Path.Join(directory.Root, "j")));
        }

        JsonElement means = JsonOf("analyze", "trb", "mergesort 500").GetProperty("means");
        foreach ((int row, string preset) in ((string[])["trb-baseline", "trb", "s-trb", "s-trb-ewb"]).Index())
        {
            JsonElement l1d = JsonOf("run", "mergesort", "500", "--machine", preset).GetProperty("caches")
                .GetProperty("l1d");
            Assert.That(
                means[row].GetProperty("dor_avf").GetDouble(),
                Is.EqualTo(l1d.GetProperty("avf").GetProperty("dor_avf").GetDouble()));

            // The program fits in the cache, so a share of its evictions would mean nothing.
            Assert.That(means[row].TryGetProperty("rwr", out _), Is.False);
        }
    }

    [TestCase("faults hello --cache l2", "has no l2")]
    [TestCase("faults hello --set l1d.faults.p-fail=0.1", "analyze emr")]
    [TestCase("faults hello --set l1d.faults.dead-set=reject", "rejects every chip")]
    [TestCase("interplay hello --machine interplay --error-limit 5%", "a share such as 0.05")]
    [TestCase("recycle -", "name a program")]
    public void WhatAModelCannotTakeIsRefused(string command, string message)
    {
        ProcessResult run = Processes.Run(Processes.Spear2Path, ["analyze", .. command.Split(' ')], Trace);
        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Error, Does.Contain(message));
    }
}
