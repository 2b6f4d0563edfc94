using System.Text.RegularExpressions;
using Spear2Emu.Cli.Timeline;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.Disassembling;

namespace Spear2Emu.Tests.Cli;

internal sealed partial class TimelineTests
{
    // Fetches 1 and 5 miss, at 9 + 2 cycles; the store executes beside the second and misses too, at 9 + 4.
    // So cycles 2-12, 17-27 and 28-40 are frozen, and the halt executes in cycle 41.
    private const string Store = "_start: ldli r1, 42 | ldli r2, 8 | stw r1, r2 | halt";

    [Test]
    public void TheTextChartNamesEachFreezeAndForwarding()
    {
        using var directory = new TemporaryDirectory();
        ProcessResult run = Chart(directory, Store, "t.txt", "--set", "l1d.write=back");
        string[] lines = [.. File.ReadLines(directory.PathOf("t.txt")).Select(line => Spaces().Replace(line, " "))];

        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Assert.That(lines, Has.One.EqualTo("cycle 1 2-12 13 14 15 16 17-27 28-40 41"));
        Assert.That(lines, Has.One.EqualTo("_start ldli r1, 42 F = D X W"));
        Assert.That(lines, Has.One.EqualTo("_start+2 stw r1, r2 F D< X< = = W r1 forwarded; r2 forwarded"));
        Assert.That(lines, Has.One.StartsWith(" 17-27 l1i fetch miss, 11 cycles"));
        Assert.That(lines, Has.One.StartsWith(" 28-40 l1d store miss, 13 cycles"));
    }

    [Test]
    public void TheKanataLogHasEachEventInItsCycle()
    {
        Session session = Open(Assembler.Assemble(Store), "l1d.write=back");

        // The store is the third instruction, and takes r1 from the first in decode and r2 from the second after it.
        Assert.That(
            Events(KanataLog.Format(session.Cycles(1, 100), session.Names))
                .Where(each => each.Fields is [not "L", "2", ..])
                .Select(each => $"{each.Cycle}: {string.Join(' ', each.Fields)}"),
            Is.EqualTo([
                "14: I 2 3 0", "14: S 2 0 F", "15: E 2 0 F", "15: S 2 0 D", "15: W 2 0 0", "16: E 2 0 D", "16: S 2 0 X",
                "16: W 2 1 0", "17: S 2 1 stl", "28: E 2 1 stl", "28: S 2 1 stl", "41: E 2 1 stl", "41: E 2 0 X",
                "41: S 2 0 W", "42: E 2 0 W", "42: R 2 2 0",
            ]));
    }

    [TestCase("hello")]
    [TestCase("ticks")]
    public void TheKanataLogRetiresAndFlushesWhatTheFastEngineCounts(string name)
    {
        ProgramImage program = Spear2Emu.Cli.ProgramResolver.Resolve(name, width: null, dataSizeBytes: null);
        Session session = Open(program, "");
        List<string[]> events =
            [.. Events(KanataLog.Format(session.Cycles(1, 3001), session.Names)).Select(each => each.Fields)];
        RunResult result = Simulation.Run(
            Runs.Machine("spear2-direct", ""), program, new RunOptions { MaxCycles = 3001 });

        // The ends of the range cut off an instruction that has executed, or the two behind a jump.
        Assert.That(events.Count(each => each is ["R", _, _, "0"]), Is.EqualTo(result.Instructions).Within(1));
        Assert.That(
            events.Count(each => each is ["R", _, _, "1"]),
            Is.InRange((2 * (int)result.TakenJumps) - 2, (2 * (int)result.TakenJumps)));
        Assert.That(
            events.Where(each => each[0] == "I").Select((each, index) => each[1] == $"{index}"), Has.All.True);
    }

    [Test]
    public void ThePageKeepsNamesAsText()
    {
        ProgramImage program = Assembler.Assemble(Store) with { Symbols = new([new("<i>", SymbolKind.Label, 0)]) };
        Session session = Open(program, "");
        string page =
            System.Text.Encoding.UTF8.GetString(HtmlChart.Format("<i>", session.Cycles(1, 20), session.Names));

        Assert.That(page, Does.Contain("&lt;i&gt;+2").And.Contain("<b>2-12</b>").And.Not.Contain("<i>"));
    }

    [Test]
    public void TheRunKeepsItsInputOutputAndResult()
    {
        using var directory = new TemporaryDirectory();
        (string Output, string Json) Echo(params string[] more) => (
            Processes.Run(Processes.Spear2Path, ["run", "echo", "--json", "r.json", .. more], "abc\n", directory.Root)
                .Output,
            File.ReadAllText(directory.PathOf("r.json")));

        Assert.That(Echo("--timeline", "t.kanata", "--cycles", "1..5000"), Is.EqualTo(("abc\n", Echo().Json)));
    }

    [Test]
    public void TheChartFollowsAFlip()
    {
        using var directory = new TemporaryDirectory();

        // r2 is 8 after cycle 15; with bit 4 set the store goes to 0x18.
        Chart(directory, Store, "t.txt", "--flip", "core.registers:register=2,bit=4@15");
        Assert.That(File.ReadAllText(directory.PathOf("t.txt")), Does.Contain("Write of 0x18"));
    }

    [TestCase("t.pdf", "1..9", "end the name in .txt")]
    [TestCase("t.txt", "9..1", "as in 200..260")]
    [TestCase("t.txt", "1..200000", "at most 100,000")]
    [TestCase("t.txt", "500..600", "the run ends in cycle 41")]
    public void ABadRequestWritesNothing(string file, string cycles, string message)
    {
        using var directory = new TemporaryDirectory();
        ProcessResult run = Chart(directory, Store, file, "--cycles", cycles, "--set", "l1d.write=back");

        Assert.That((run.ExitCode, Directory.GetFiles(directory.Root).Length), Is.EqualTo((2, 1)));
        Assert.That(run.Error, Does.Contain(message));
    }

    private static ProcessResult Chart(
        TemporaryDirectory directory, string source, string file, params string[] more) =>
        Processes.Spear2(["run", directory.Write("p.s", source), "--timeline", directory.PathOf(file), .. more]);

    private static Session Open(ProgramImage program, string settings) =>
        new(Runs.Machine("spear2-direct", settings), program, new RunOptions(), InstructionFormatter.Format);

    private static IEnumerable<(long Cycle, string[] Fields)> Events(string log)
    {
        long cycle = 0;
        Assert.That(log, Does.StartWith("Kanata\t0004\nC=\t1\n"));
        foreach (string[] fields in log.TrimEnd('\n').Split('\n').Select(line => line.Split('\t')))
        {
            cycle += fields[0] is "C" or "C=" ? long.Parse(fields[1]) : 0;
            yield return (cycle, fields);
        }
    }

    [GeneratedRegex(" +")]
    private static partial Regex Spaces();
}
