using System.Text.Json.Nodes;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

/// <summary>The files in Tests/Stored are as a release wrote them, and must open for ever.</summary>
internal sealed class StoredFileTests
{
    [Test]
    public void AResultRepeatsItsRun()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("old.json", Stored("run-1.json"));
        ProcessResult run = directory.Spear2("run hash 100 --machine old.json --json new.json");
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Assert.That(Leaves(directory.Read("new.json")), Is.SupersetOf(Leaves(directory.Read("old.json"))));
    }

    [TestCase("sweep-1.json", "sweep \"hash 100\" --vary l1d.ways=1,2")]
    [TestCase("campaign-1.json", "inject \"hash 100\" --set l1d.write=back --faults 12")]
    [TestCase("analysis-1.json", "analyze stack \"hash 100\" --max-size 1KiB --max-ways 2")]
    public void AStudyKeepsEveryFieldAndValue(string name, string command)
    {
        using var directory = new TemporaryDirectory();
        ProcessResult study = directory.Spear2($"{command} --json new.json");
        Assert.That(study.ExitCode, Is.Zero, study.Error);
        Assert.That(Leaves(directory.Read("new.json")), Is.SupersetOf(Leaves(Stored(name))));
    }

    // The cycles are those that the release itself gives.
    [TestCase("run hash 100 --machine", "machine-1.toml", 36745)]
    [TestCase("replay", "trace-1.spear2", 7710)]
    public void AMachineFileAndATraceGiveTheSameCycles(string command, string name, int cycles)
    {
        using var directory = new TemporaryDirectory();
        ProcessResult run =
            directory.Spear2($"{command} \"{Repository.PathOf("Tests", "Stored", name)}\" --json r.json");
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Assert.That((int)JsonNode.Parse(directory.Read("r.json"))!["cycles"]!, Is.EqualTo(cycles));
    }

    [Test]
    public void AProgramKeepsItsTypes()
    {
        ProcessResult debug = Processes.Run(
            Processes.Spear2Path, ["debug", Repository.PathOf("Tests", "Stored", "debug-1.elf")],
            "break area\nrun\nprint *shape\n");
        Assert.That(debug.Output, Does.Contain("*shape = {name = \"box\", sides = {3, 4}}"), debug.Error);
    }

    [Test]
    public void AJournalGoesOn()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("j", Stored("campaign-1.journal"));
        Assert.That(
            directory.Spear2("inject \"hash 100\" --set l1d.write=back --set l1d.trb=on --faults 12 --journal j").Error,
            Does.Contain("6 trials came from the journal"));
    }

    [Test]
    public void ASweepJournalGoesOn()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("j", Stored("sweep-1.journal"));
        Assert.That(
            directory.Spear2("sweep \"hash 100\" --vary l1d.ways=1,2 --journal j").Error,
            Does.Contain("2 came from the journal"));
    }

    [Test]
    public void ASuiteFileVerifies()
    {
        ProcessResult suite = Processes.Spear2("suite", Repository.PathOf("Tests", "Stored", "suite-1.toml"));
        Assert.That((suite.ExitCode, suite.Error.Contains("1 verified")), Is.EqualTo((0, true)), suite.Error);
    }

    [TestCase("campaign-shard-2.json", "50 faults in l1d.tag")]
    [TestCase("sweep-shard-2.json", "2 runs")]
    [TestCase("campaign-shard-1.json", "50 faults in l1d.tag")]
    [TestCase("sweep-shard-1.json", "2 runs")]
    public void AShardMerges(string name, string expected)
    {
        ProcessResult merged = Processes.Spear2("merge", Repository.PathOf("Tests", "Stored", name));
        Assert.That((merged.ExitCode, merged.Error.Contains(expected)), Is.EqualTo((0, true)), merged.Error);
    }

    [TestCase("spear2-direct", 8177)]
    [TestCase("spear2-internal", 3667)]
    public void AProgramThatUsesTheHostModuleRunsToTheCycle(string machine, int cycles)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("in.txt", "from a file\n");
        string program = Repository.PathOf("Tests", "Stored", "host-module-1.elf");

        ProcessResult run =
            directory.Spear2($"run \"{program}\" in.txt --dir . --machine {machine} --json r.json", "ab\ncd");

        // That release's runtime reads a line at a time, and sends standard error through the UART too.
        Assert.That(run.Output, Is.EqualTo("a.out|ab\n|cd|from a file\n|error"));
        Assert.That(directory.Read("kept.txt"), Is.EqualTo("a file\n"));
        Assert.That((int)JsonNode.Parse(directory.Read("r.json"))!["cycles"]!, Is.EqualTo(cycles));
    }

    private static string Stored(string name) => File.ReadAllText(Repository.PathOf("Tests", "Stored", name));

    private static List<string> Leaves(string json) => [.. Leaves(JsonNode.Parse(json)!)];

    private static IEnumerable<string> Leaves(JsonNode? node) => node switch
    {
        null => [],
        JsonObject table => table.SelectMany(member => Leaves(member.Value)),
        JsonArray { Count: > 0 } list when list[0] is JsonObject => list.SelectMany(Leaves),
        _ => [$"{node.GetPath()} = {node.ToJsonString()}"],
    };
}
