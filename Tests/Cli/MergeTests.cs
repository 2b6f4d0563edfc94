using System.Text.RegularExpressions;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

[Parallelizable(ParallelScope.All)]
internal sealed partial class MergeTests
{
    private const string Campaign = "inject \"hash 100\" --set l1d.write=back --faults 50";
    private const string Outputs = "--json a.json --csv a.csv --html a.html";

    [TestCase($"{Campaign} --target l1d.data --target core.registers --vary l1d.ways=1,2,3 --set l1d.trb=on", 3)]
    [TestCase("inject t.din --set l1d.size=32 --set l1d.write=back --exhaustive", 2)]
    [TestCase("sweep \"hash 100\" t.din --vary l1d.ways=1,2,3,4 --set l1d.avf=on --set l1d.variation=on", 4)]
    [TestCase("sweep hello --vary seed=1..3:1 --set l1d.faults.count=9 --set core.tag-match=on --classify", 4)]
    [TestCase("sweep \"hash 100\" primes16 --vary core.width=16,32 --max-cycles 3000 --warmup 9", 3)]
    [TestCase("sweep \"hash 100\" t.din --vary l1d.ways=1,2 --vary energy.core-nj=0,1", 3, "--rank edp")]
    [TestCase("sweep \"hash 100\" --vary l1d.size=1K,8K", 2, "--rank energy")]
    public void ShardsMergeToTheBytesOfASingleRunWithoutTheirInputs(string study, int shards, string ranking = "")
    {
        using TemporaryDirectory cluster = new(), laptop = new();
        cluster.Write("t.din", "1 0\n0 40\n0 0\n1 24\n0 4\n");
        ProcessResult alone = cluster.Spear2($"{study} {ranking} {Outputs}");
        for (int shard = 1; shard <= shards; shard++)
        {
            ProcessResult part = cluster.Spear2($"{study} {ranking} --shard {shard}/{shards} --json {shard}.json");
            Assert.That(part.ExitCode, Is.Zero, part.Error);
            File.Move(cluster.PathOf($"{shard}.json"), laptop.PathOf($"{shard}.json"));
        }

        string backwards = string.Join(' ', Enumerable.Range(1, shards).Reverse().Select(shard => $"{shard}.json"));
        ProcessResult merged = laptop.Spear2($"merge {backwards} {ranking} {Outputs}");
        Assert.That((merged.ExitCode, Steady(merged.Error)), Is.EqualTo((alone.ExitCode, Steady(alone.Error))));
        foreach (string file in (string[])["a.json", "a.csv", "a.html"])
        {
            Assert.That(Steady(laptop.Read(file)), Is.EqualTo(Steady(cluster.Read(file))), file);
        }
    }

    [TestCase("inject \"hash 101\" --set l1d.write=back --faults 50 --shard 2/2", "different programs")]
    [TestCase($"{Campaign} --set l1d.ways=2 --shard 2/2", "different machines")]
    [TestCase($"{Campaign} --seed 4 --shard 2/2", "different seeds, 1 and 4")]
    [TestCase($"{Campaign} --burst 2 --shard 2/2", "different options (burst=1 against burst=2)")]
    [TestCase($"{Campaign} --shard 2/3", "different splits, in 2 and in 3")]
    [TestCase($"{Campaign} --shard 1/2", "Missing shards: 2/2. Repeated shards: 1/2 (a.json and b.json).")]
    [TestCase("sweep hello --shard 2/2", "different commands, inject and sweep")]
    [TestCase(Campaign, "b.json: this is not a shard")]
    public void ShardsThatDoNotBelongTogetherAreRefused(string second, string message)
    {
        using var directory = new TemporaryDirectory();
        directory.Spear2($"{Campaign} --shard 1/2 --json a.json");
        directory.Spear2($"{second} --json b.json");
        ProcessResult merged = directory.Spear2("merge a.json b.json --json c.json");
        Assert.That((merged.ExitCode, Path.Exists(directory.PathOf("c.json"))), Is.EqualTo((2, false)));
        Assert.That(merged.Error, Does.Contain(message));
    }

    [TestCase("sweep hello --shard 0/2 --json a", "with I from 1 to N")]
    [TestCase("sweep hello --shard 1/2", "--shard needs --json")]
    [TestCase("sweep hello --shard 1/2 --json a --csv b", "give --csv to 'spear2 merge'")]
    [TestCase("sweep hello --sbatch=--time=5", "need --slurm")]
    [TestCase("sweep - --shard 1/2 --json a", "save it in a file")]
    public void BadClusterOptionsAreExplained(string line, string message)
    {
        using var directory = new TemporaryDirectory();
        ProcessResult run = directory.Spear2(line);
        Assert.That((run.ExitCode, run.Error.Contains(message)), Is.EqualTo((2, true)), run.Error);
    }

    [TestCase("\"trials\":[", "\"trials\":[0,")]
    [TestCase("\"number\":1", "\"number\":0")]
    [TestCase("\"verdicts\"", "\"other\"")]
    [TestCase("\"skipped\":[]}", "")]
    public void ADamagedShardIsNamed(string old, string replacement)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("a.json",
            File.ReadAllText(Repository.PathOf("Tests", "Stored", "campaign-shard-1.json")).Replace(old, replacement));
        Assert.That(directory.Spear2("merge a.json").Error, Does.StartWith("a.json: this shard is damaged"));
    }

    private static string Steady(string text) => HowItRan().Replace(text, "");

    [GeneratedRegex(@"[\d.]+ s\n| \(\d+ executed alone\)")]
    private static partial Regex HowItRan();
}
