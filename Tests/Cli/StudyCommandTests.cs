using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

internal sealed class StudyCommandTests
{
    [Test]
    public void ATraceFromAPipeIsSweptUnderBeladyToo()
    {
        using var directory = new TemporaryDirectory();
        ProcessResult sweep = directory.Spear2(
            "sweep - --set l1d.size=48 --set l1d.ways=3 --vary l1d.replacement=lru,belady,fifo "
                + "--vary l1d.prefetch=none,stride --json s.json",
            string.Concat("ABCDABEABCDE".Select(line => $"0 {line}0\n")));
        JsonElement result = Json(directory, "s.json");
        Assert.That(sweep.ExitCode, Is.Zero, sweep.Error);
        Assert.That(
            result.GetProperty("runs").EnumerateArray()
                .Select(run => run.GetProperty("caches").GetProperty("l1d").Number("read_misses")),
            Is.EqualTo(new[] { 10, 7, 9 }));
        Assert.That(result.GetProperty("skipped").GetArrayLength(), Is.EqualTo(3));
        Assert.That(sweep.Error, Does.Contain("Fastest: l1d.replacement=belady").And.Contain("needs the PC"));
    }

    [Test]
    public void ProgramsGetTheirArgumentsAndInputAndEachRowIsItsRun()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("in.txt", "some words\n");
        ProcessResult sweep = Processes.Run(
            Processes.Spear2Path,
            ["sweep", "mergesort 200", "echo", "--input", "in.txt", "--vary", "l1d.ways=1,2", "--json", "s.json"],
            directory: directory.Root);
        directory.Spear2("run mergesort 200 --set l1d.ways=2 --json 1.json");
        directory.Spear2("run echo --set l1d.ways=2 --json 3.json", "some words\n");

        Assert.That((sweep.ExitCode, sweep.Output), Is.EqualTo((0, "")));
        foreach (int index in new[] { 1, 3 })
        {
            JsonObject row =
                JsonNode.Parse(Json(directory, "s.json").GetProperty("runs")[index].GetRawText())!.AsObject();
            Assert.That(row.Remove("program") && row.Remove("label"));
            Assert.That(row.ToJsonString(), Is.EqualTo(JsonSerializer.Serialize(Json(directory, $"{index}.json"))));
        }
    }

    [Test]
    public void UsersTextStaysTextInThePageThePlotsAndTheCsv()
    {
        using var directory = new TemporaryDirectory();
        const string Trace = "=1,<b>&.din", Machine = "<i>_{x.toml";
        directory.Write(Trace, "2 100\n0 0\n0 400\n0 0\n");
        directory.Write(Machine, "base = \"spear2-direct\"");
        ProcessResult sweep = directory.Spear2(
            $"sweep {Trace} --machine {Machine} --machine leon2 --vary l1d.size=1K,2K "
                + "--classify --html p.html --csv p.csv --svg plots");

        string page = File.ReadAllText(directory.PathOf("p.html"));
        Assert.That(sweep.ExitCode, Is.Zero, sweep.Error);
        Assert.That(page, Does.Contain("=1,&lt;b&gt;&amp;.din").And.Not.Match("<b>|<i>|<script"));
        Assert.That(File.ReadAllLines(directory.PathOf("p.csv"))[1], Does.StartWith($"\"'{Trace}\",{Machine},1024,"));
        string[] plots = Directory.GetFiles(directory.PathOf("plots"));
        Assert.That(
            plots.Select(plot => Path.GetFileNameWithoutExtension(plot).Split("din-")[1]),
            Is.EquivalentTo(new[] { "pareto", "l1d-miss-rate", "cpi", "l1i-3c", "l1d-3c" }));
        Assert.That(
            plots.Select(plot => XElement.Load(plot).Name.NamespaceName), Is.All.EqualTo("http://www.w3.org/2000/svg"));
    }

    [TestCase("sweep hello --vary l1d.ways=1,2 --max-cycles 5 --html p.html", 3, "limit")]
    [TestCase("sweep hello helo", 2, "Did you mean 'hello'?")]
    [TestCase("sweep hello --machine leon2 --machine leon3", 2, "neither a file nor a preset")]
    [TestCase("sweep hello --flush-at-end", 2, "is for traces")]
    [TestCase("sweep hello --machine spear2-external --html p.html", 0, "Fastest: spear2-external")]
    [TestCase("replay t.din --json t.din", 2, "also an input")]
    [TestCase("replay t.din --format xdin", 2, "t.din:1:")]
    [TestCase("run hello --trace-out t.xz", 2, "use .zst or .gz")]
    [TestCase("run ticks --trace-out ticks.din", 0, "name the trace .spear2")]
    [TestCase("analyze stack t.din --line 24", 2, "power of two")]
    [TestCase("analyze stack t.din --html p.html", 0, "100.000%")]
    [TestCase("analyze stack ticks", 0, "depends on time")]
    public void TheCommandsSayWhatHappened(string command, int status, string message)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("t.din", "0 10\n");
        ProcessResult result = directory.Spear2(command);
        Assert.That(result.Error, Does.Contain(message));
        Assert.That(result.ExitCode, Is.EqualTo(status));
    }

    [Test]
    public void PlacementSeparatesTwoFunctionsThatEvictEachOther()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("p.s", """
            _start: ldli r2, 100
            again:  jmpi far
            back:   addi r2, -1
                    cmpi_eq r2, 0
                    jmpi_cf again
                    halt
                    .section .text.unused
                    .fill 249, 2, 0
                    .section .text.far
            far:    jmpi back
            """);
        ProcessResult place = directory.Spear2("place p.s --json p.json");
        directory.Spear2("run p.elf --json after.json");

        // 'far' starts 512 bytes after the loop, so each turn misses twice. Beside it, the two share three lines.
        JsonElement result = Json(directory, "p.json");
        Assert.That(place.ExitCode, Is.Zero, place.Error);
        Assert.That(FetchMisses(result.GetProperty("before")), Is.GreaterThanOrEqualTo(200));
        Assert.That(FetchMisses(result.GetProperty("after")), Is.EqualTo(3));
        Assert.That(
            Json(directory, "after.json").Number("cycles"), Is.EqualTo(result.GetProperty("after").Number("cycles")));
    }

    [Test]
    public void APlacedCProgramPrintsTheSameAndMissesLess()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();
        directory.Write("p.c", """
            #include <stdio.h>
            #include <stdlib.h>
            static int compare(const void *a, const void *b) { return *(const int *)a % 97 - *(const int *)b % 97; }
            int main(void) {
                int v[200];
                for (int i = 0; i < 200; i++) v[i] = rand();
                qsort(v, 200, sizeof v[0], compare);
                printf("%d %d\n", v[0], v[199]);
            }
            """);
        ProcessResult place = directory.Spear2("place p.c --set l1i.size=1K --json p.json");
        ProcessResult plain = directory.Spear2("run p.c --set l1i.size=1K --json plain.json");
        ProcessResult placed = directory.Spear2("run p.elf --profile");

        JsonElement result = Json(directory, "p.json");
        Assert.That(place.Error, Does.Contain("reordered").And.Not.Contain("warning"));
        Assert.That(FetchMisses(result.GetProperty("before")), Is.EqualTo(FetchMisses(Json(directory, "plain.json"))));
        Assert.That(FetchMisses(result.GetProperty("after")), Is.LessThan(FetchMisses(result.GetProperty("before"))));
        Assert.That(placed.Output, Is.EqualTo(plain.Output).And.Not.Empty);
        Assert.That(placed.Error, Does.Contain("compare").And.Contain("qsort"), "the symbols moved with the code");
    }

    private static ulong FetchMisses(JsonElement run) =>
        run.GetProperty("caches").GetProperty("l1i").Number("read_misses");

    private static JsonElement Json(TemporaryDirectory directory, string name) =>
        JsonDocument.Parse(File.ReadAllText(directory.PathOf(name))).RootElement;
}
