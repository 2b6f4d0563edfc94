using System.Text.Json.Nodes;
using Spear2Emu.Studies.Suites;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Suites;

[Parallelizable(ParallelScope.All)]
internal sealed class SuiteCommandTests
{
    private const string Sweep = "sweep --suite s/suite.toml --vary l1d.size=64,1K --set l1d.write=back";

    [Test]
    public void ASuiteVerifiesAndLeavesItsFilesAlone()
    {
        using TemporaryDirectory directory = ExampleSuite.Create();
        string report = directory.Expect(0, "suite s/suite.toml --json r.json");
        Assert.That(report, Does.Contain("2 verified").And.Contain("soft-float").And.Not.Contain("warning"));
        Assert.That((double)directory.Json("r.json")["runs"]![0]!["routine_shares"]!["io"]!, Is.GreaterThan(0));
        Assert.That(File.Exists(directory.PathOf("s/out.txt")), Is.False);
    }

    [TestCase("s/sum/expected.txt", "391681\n", "line 1: \"391680\\n\" in place of \"391681\\n\"")]
    [TestCase("s/sum/expected.txt", "391680\r\n", "CR LF")]
    [TestCase("s/loud.txt", "shout A CACHE\nmore", "out.txt differs from loud.txt in line 2: nothing")]
    [TestCase("s/include/weight.h", "#define WEIGHT 2\n", "\"783360\\n\" in place of")]
    [TestCase("s/upper.c", "int main(void) { return 7; }", "it did not write out.txt")]
    [TestCase("s/upper.c", "int main(void) { return 6; }", "exit code 6, but 7 is expected")]
    [TestCase("s/upper.c", "int main(void) { return }", "error")]
    public void OneWrongProgramFailsTheSuite(string file, string content, string message)
    {
        using TemporaryDirectory directory = ExampleSuite.Create();
        directory.Expect(0, "suite s/suite.toml");
        directory.Write(file, content);
        Assert.That(directory.Expect(3, "suite s/suite.toml"), Does.Contain(message).And.Contain("1 verified"));
    }

    [Test]
    public void ACampaignDoesNotTakeStandardErrorForOutput()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();
        directory.Write("p.c", "#include <stdio.h>\nint main(void) { puts(\"out\"); fputs(\"done\\n\", stderr); }\n");
        directory.Write("expected.txt", "out\n");
        directory.Write("s.toml", "[[program]]\nfile = \"p.c\"\nexpect-stdout = \"expected.txt\"\n");
        Assert.That(directory.Expect(0, "inject --suite s.toml --faults 4"), Does.Not.Contain("left out"));
    }

    [Test]
    public void ABuildIsKeptUntilItsContentChanges()
    {
        using TemporaryDirectory directory = ExampleSuite.Create();

        // Other tests build the same sources with other headers, and would replace this one's entry.
        directory.Write("s/sum/add.c", $"{directory.Read("s/sum/add.c")}\n/* {Guid.NewGuid():N} */\n");

        // The compiler's warnings show when it runs.
        string marker = $"#warning {Guid.NewGuid():N}\n#define WEIGHT 1\n";
        directory.Write("s/include/weight.h", marker);
        Assert.That(directory.Expect(0, "suite s/suite.toml --only sum"), Does.Contain("#warning"));
        directory.Write("s/include/weight.h", marker);
        Assert.That(directory.Expect(0, "suite s/suite.toml --only sum"), Does.Not.Contain("#warning"));
        directory.Write("s/include/weight.h", marker + "\n");
        Assert.That(directory.Expect(0, "suite s/suite.toml --only sum"), Does.Contain("#warning"));
    }

    [TestCase("[[program]]\nfile = \"hash\"\narg = [\"1\"]", "s.toml:3: unknown key 'arg'. Did you mean 'args'?")]
    [TestCase("[[program]]\nfile = \"hash\"\nargs = \"1 2\"", "s.toml:3: args must be a list")]
    [TestCase("[program]\nfile = \"hash\"", "s.toml:1: a suite has no table 'program'")]
    [TestCase("[[program]]\nname = \"a\"", "s.toml:1: this program needs sources")]
    [TestCase("[[program]]\nname = \"a\"\nsources = [\"src/*.c\"]", "s.toml:1: a: src/*.c: no file matches")]
    [TestCase("[[program]]\nfile = \"hash\"\nstdin = \"in\"", "s.toml:1: hash: in: no such file")]
    [TestCase("[[program]]\nfile = \"hash\"\n[[program]]\nfile = \"hash\"", "s.toml:3: two programs are named 'hash'")]
    [TestCase("schema = 2\n[[program]]\nfile = \"hash\"", "s.toml:1: this version reads suites with schema = 1")]
    [TestCase("", "s.toml: this suite has no program")]
    public void AWrongSuiteFileIsRefusedAtItsLine(string text, string message)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("s.toml", text);
        Assert.That(directory.Expect(2, "sweep --suite s.toml"), Does.Contain(message));
    }

    [Test]
    public void TheBundledSuiteIsTheElevenBenchmarks() => Assert.That(
        SuiteFile.Bundled.Entries.Select(entry => entry.Name),
        Is.EqualTo(
            "arraywalk chase compress filter graph hash interpreter matblock matmul mergesort sieve".Split(' ')));

    [Test]
    public void TheRowsOfASuiteEqualSingleRunsAndItsMeansAreTheirs()
    {
        using TemporaryDirectory directory = ExampleSuite.Create();
        string text = directory.Expect(0, $"{Sweep} --relative-to l1d.size=1KiB --json r.json --csv r.csv --svg plots");
        JsonNode sweep = directory.Json("r.json");
        Assert.That(
            Processes.Run(Processes.Spear2Path, ["cc", "sum/add.c", "sum/main.c", "-O2", "-Iinclude", "-o", "sum.elf"],
                directory: directory.PathOf("s")).ExitCode,
            Is.Zero);
        directory.Expect(
            0, "run s/sum.elf z.bin --dir s/sum --region add_up --set l1d.write=back --set l1d.size=64 --json a.json");
        directory.Expect(
            0, "run --suite s/suite.toml --only upper --set l1d.write=back --set l1d.size=64 --json b.json");
        foreach ((int row, string single) in new[] { (0, "a.json"), (2, "b.json") })
        {
            Assert.That(
                directory.Json(single).AsObject().Where(
                    field => !JsonNode.DeepEquals(field.Value, sweep["runs"]![row]![field.Key])),
                Is.Empty);
        }

        double[] cpi = [.. sweep["runs"]!.AsArray().Select(run => (double)run!["cpi"]!)];
        JsonNode means = sweep["means"]![0]!;
        Assert.That((string?)means["label"], Is.EqualTo("l1d.size=64"));
        Assert.That((double)means["metrics"]!["cpi"]!["mean"]!, Is.EqualTo((cpi[0] + cpi[2]) / 2).Within(1e-12));
        Assert.That(
            (double)means["metrics"]!["cpi"]!["geomean"]!, Is.EqualTo(Math.Sqrt(cpi[0] * cpi[2])).Within(1e-12));
        double ratio = Math.Sqrt(cpi[0] / cpi[1] * cpi[2] / cpi[3]);
        Assert.That((double)means["relative"]!["cpi"]!["geomean"]!, Is.EqualTo(ratio).Within(1e-12));
        Assert.That(text, Does.Contain("Means over 2 programs").And.Contain($"{ratio:F3}"));
        Assert.That(
            directory.Read("r.csv").Split('\n'), Has.Length.EqualTo(6).And.One.Contains("relative_geomean.cpi"));
        Assert.That(directory.Read("plots/suite-cpi.svg"), Does.Contain(">upper<").And.Contain(">geomean<"));
    }

    [Test]
    public void AMisspeltMetricCostsNoResult()
    {
        using var directory = new TemporaryDirectory();
        string text = directory.Expect(2, "sweep \"hash 20\" \"sieve 20\" --metric caches.l1d.mis_rate --json r.json");
        Assert.That(text, Does.Contain("Did you mean 'caches.l1d.miss_rate'?"));
        Assert.That(directory.Json("r.json")["runs"]!.AsArray(), Has.Count.EqualTo(2));
        Assert.That(directory.Expect(2, "sweep hash --vary l1d.ways=1,2 --relative-to 4"), Does.Contain(
            "l1d.ways=1; l1d.ways=2"));
    }

    [TestCase("sweep", "--vary l1d.ways=1,2")]
    [TestCase("inject", "--faults 5")]
    [TestCase("analyze stack", "")]
    [TestCase("analyze trb", "")]
    [TestCase("analyze parma", "")]
    [TestCase("analyze faults", "")]
    [TestCase("analyze interplay", "--machine interplay")]
    [TestCase("analyze recycle", "--chips 2")]
    [TestCase("analyze smt", "")]
    [TestCase("analyze protection", "--set l1d.size=256 --faults 1")]
    public void NoStudyTakesAnErrorPathForTheProgram(string command, string options)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("needs.elf", NeedsFile.Value);
        directory.Write("data/z.bin", new byte[200]);
        string outputs = $"{options} --json r.json --svg plots";

        string refused = directory.Expect(3, $"{command} needs.elf {outputs}");
        Assert.That(refused, Does.Contain("--dir").And.Not.Contain("Fastest").And.Not.Contain("masked"));
        Assert.That(Directory.Exists(directory.PathOf("plots")), Is.False);

        directory.Expect(3, $"{command} needs.elf \"hash 5\" \"sieve 20\" {outputs}");
        JsonNode json = directory.Json("r.json");
        Assert.That(
            (json["means_by_label"] ?? json["means"])![0]!["programs"]!.AsArray().Select(name => (string?)name),
            Is.EqualTo((string[])["hash 5", "sieve 20"]));
        Assert.That(Directory.GetFiles(directory.PathOf("plots"), "suite-*.svg"), Is.Not.Empty);

        Assert.That(directory.Expect(0, $"{command} needs.elf --dir data {options}"), Does.Not.Contain("asked for"));
        Assert.That(directory.Expect(0, $"{command} needs.elf --dir plots {options}"), Does.Contain("z.bin"));
    }

    [Test]
    public void ShellSyntaxAndAnExitCodeDrawWarnings()
    {
        using var directory = new TemporaryDirectory();
        string text = directory.Expect(0, "sweep \"hash < in.txt\"");
        Assert.That(text, Does.Contain("warning: '<' reaches the program").And.Contain(
            "warning: the program ended with exit code"));
    }

    [Test]
    public void AKilledSweepGoesOnFromItsJournal()
    {
        using TemporaryDirectory directory = ExampleSuite.Create();
        directory.Expect(0, $"{Sweep} --journal j --json whole.json --csv whole.csv");

        // A kill leaves some runs, and a part of the next.
        string[] lines = directory.Read("j").Split('\n');
        directory.Write("j", $"{string.Join('\n', lines[..4])}\n{lines[4][..100]}");
        Assert.That(directory.Expect(0, $"{Sweep} --journal j --json r.json --csv r.csv"), Does.Contain(
            "3 came from the journal"));
        Assert.That(
            (directory.Read("r.json"), directory.Read("r.csv")),
            Is.EqualTo((directory.Read("whole.json"), directory.Read("whole.csv"))));

        Assert.That(directory.Expect(2, $"{Sweep} --journal j --set l1d.ways=2"), Does.Contain(
            "another program, input, machine"));
        directory.Write("s/sum/z.bin", "other");
        Assert.That(directory.Expect(2, $"{Sweep} --journal j"), Does.Contain("z.bin, which sum reads, has changed"));
    }

    [TestCase(Sweep)]
    [TestCase("inject --suite s/suite.toml --set l1d.write=back --target l1d.tag --target l1d.data --faults 21")]
    public void TheShardsOfASuiteMergeToItsWholeResult(string command)
    {
        using TemporaryDirectory directory = ExampleSuite.Create();
        directory.Expect(0, $"{command} --json whole.json --csv whole.csv");
        directory.Expect(0, $"{command} --shard 1/2 --json 1.json");
        directory.Expect(0, $"{command} --shard 2/2 --json 2.json");
        directory.Expect(0, "merge 1.json 2.json --json r.json --csv r.csv");
        Assert.That(
            (directory.Read("r.json"), directory.Read("r.csv")),
            Is.EqualTo((directory.Read("whole.json"), directory.Read("whole.csv"))));
    }

    [Test]
    public void ACampaignOnASuiteIsOneFlatListWhoseFaultsRepeatAlone()
    {
        using TemporaryDirectory directory = ExampleSuite.Create();
        directory.Expect(
            0, "inject --suite s/suite.toml --set l1d.write=back --vary l1d.ways=1,2 --faults 40 --json r.json");
        JsonArray campaigns = directory.Json("r.json")["campaigns"]!.AsArray();
        Assert.That(campaigns.Select(each => (string?)each!["program"]), Is.EqualTo(
            (string[])["sum", "sum", "upper", "upper"]));
        Assert.That(
            (ulong)campaigns[0]!["sampled_cycles"]!, Is.LessThan((ulong)campaigns[0]!["fault_free"]!["total_cycles"]!));
        JsonNode harmful =
            campaigns[0]!["records"]!.AsArray().First(record => (string?)record!["outcome"] != "masked")!;
        ProcessResult alone =
            directory.Spear2($"run --suite s/suite.toml --only sum --set l1d.write=back --flip {harmful["flip"]}");
        Assert.That(alone.Error, Does.Contain($"Outcome: {harmful["outcome"]}"));
    }

    private static Lazy<byte[]> NeedsFile { get; } = new(() =>
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();
        directory.Write("needs.c", """
            #include <stdio.h>
            int main(void)
            {
                FILE *file = fopen("z.bin", "rb");
                unsigned sum = 0;
                for (int byte; file && (byte = getc(file)) != EOF;)
                    sum += byte + 1;
                return puts(file && sum ? "read" : "no input") < 0;
            }
            """);
        directory.Expect(0, "cc -O2 needs.c");
        return File.ReadAllBytes(directory.PathOf("needs.elf"));
    });
}
