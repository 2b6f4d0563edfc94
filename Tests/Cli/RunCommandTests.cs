using System.Diagnostics;
using System.Text.Json;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

internal sealed class RunCommandTests
{
    [Test]
    public void TheProgramGetsStandardOutputAndTheReportStandardError()
    {
        using var directory = new TemporaryDirectory();
        ProcessResult run = Processes.Run(Processes.Spear2Path, ["run", "echo"], "over the wire\n", directory.Root);
        Assert.That((run.ExitCode, run.Output), Is.EqualTo((0, "over the wire\n")));
        Assert.That(run.Error, Does.Contain("halted with exit code 0").And.Contain("jump bubbles").And.Contain("MPKI"));
    }

    [Test]
    public void WritesJsonAndMemoryAndRepeatsTheRunFromTheJson()
    {
        using var directory = new TemporaryDirectory();
        string program = directory.Write("p.s", "ldli r1, 42 | ldli r2, 8 | stw r1, r2 | halt");
        (string json, string again, string dump) =
            (directory.PathOf("a.json"), directory.PathOf("b.json"), directory.PathOf("m.bin"));
        ProcessResult run = Processes.Spear2(
            "run", program, "--set", "l1d.write=back", "--set", "memory.data-size=16", "--json", json, "--dump-memory",
            dump, "--pass-exit-code");
        Processes.Spear2("run", program, "--machine", json, "--json", again, "--engine", "pipeline");

        // Six fetches over two lines at 9 + 2 cycles, and one allocating store at 9 + 4.
        JsonElement result = JsonDocument.Parse(File.ReadAllText(json)).RootElement;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(run.ExitCode, Is.EqualTo(42));
            Assert.That((result.Number("schema"), result.Text("stop"), result.Number("exit_code")),
                Is.EqualTo((1UL, "halt", 42UL)));
            Assert.That(result.Number("cycles"), Is.EqualTo(6 + 22 + 13));
            Assert.That(result.GetProperty("caches").GetProperty("l1d").Number("dirty_lines"), Is.EqualTo(1));
            Assert.That(Convert.ToHexString(File.ReadAllBytes(dump)), Is.EqualTo("00000000000000002A00000000000000"));
            Assert.That(File.ReadAllText(again), Is.EqualTo(File.ReadAllText(json)));
        }
    }

    [TestCase("illop", "guest fault: illegal instruction")]
    [TestCase("spin: addi r0, 1 | jmpi spin", "cycle limit")]
    public void AFaultOrLimitExitsWithThree(string source, string message)
    {
        using var directory = new TemporaryDirectory();
        ProcessResult run = Processes.Spear2("run", directory.Write("p.s", source), "--max-cycles", "1e4");
        Assert.That(run.ExitCode, Is.EqualTo(3));
        Assert.That(run.Error, Does.Contain(message));
    }

    [TestCase("run hello --clasify", "Did you mean '--classify'?")]
    [TestCase("run hello --engine fats", "Did you mean 'fast'?")]
    [TestCase("run hello --set l1d.wayz=2", "--set l1d.wayz=2: unknown key 'l1d.wayz'. Did you mean 'l1d.ways'?")]
    [TestCase("run hello --set l1d.size", "expected KEY=VALUE")]
    [TestCase("run hello --max-cycles -5", "whole number")]
    [TestCase("run hello --json no/such/place.json", "directory does not exist")]
    [TestCase("run", "Name a PROGRAM")]
    [TestCase("rnu hello", "Did you mean 'run'?")]
    public void BadUsageExitsWithTwoBeforeAnythingRuns(string commandLine, string message)
    {
        ProcessResult run = Processes.Spear2(commandLine.Split(' '));
        Assert.That((run.ExitCode, run.Output), Is.EqualTo((2, "")));
        Assert.That(run.Error, Does.Contain(message).And.Not.Contain("   at "));
    }

    [Test]
    public void PrintingDoesNotWaitForAnOpenPipe()
    {
        using Process process = Processes.Start(Processes.Spear2Path, ["run", "hello"]);
        process.WaitForExit();
        Assert.That(process.StandardOutput.ReadToEnd(), Does.StartWith("Hello"));
    }

    [Test]
    public void InterruptingGivesTheReportSoFar()
    {
        string kill = Processes.RequireTool("kill");
        using var directory = new TemporaryDirectory();
        string program = directory.Write(
            "p.s",
            "ldli r0, 10 | ldli r1, -122 | sth r0, r1 | ldli r0, 0x18 | ldli r1, -120 | stb r0, r1\nspin: addi r0, "
            + "1 | jmpi spin");
        using Process process =
            Processes.Start(Processes.Spear2Path, ["run", program, "--json", directory.PathOf("r.json")]);
        process.StandardOutput.ReadLine();

        // SIGTERM takes the same path as Ctrl-C, which a test runner in the background may have set to be ignored.
        Processes.Run(kill, ["-TERM", $"{process.Id}"]);
        string report = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.That(process.ExitCode, Is.EqualTo(130));
        Assert.That(report, Does.Contain("interrupted").And.Contain("jump bubbles"));
        Assert.That(File.ReadAllText(directory.PathOf("r.json")), Does.Contain("\"stop\": \"interrupted\""));
    }
}
