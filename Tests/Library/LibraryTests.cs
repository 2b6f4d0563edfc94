using System.Text.Json;
using SamplePlugin;
using Spear2Emu.Common;
using Spear2Emu.Library;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Library;

internal sealed class LibraryTests
{
    [Test]
    public void ARunIsThatOfTheCommandLine()
    {
        using var directory = new TemporaryDirectory();
        ProcessResult command = Processes.Spear2(
            "run", "hash", "200", "--set", "l1d.ways=4", "--set", "l1d.replacement=mru",
            "--plugin", typeof(Mru).Assembly.Location, "--json", directory.PathOf("a.json"));
        GuestRun run = new Spear2Machine(null, ["l1d.ways=4", "l1d.replacement=mru"], [typeof(Mru)])
            .Run(GuestProgram.Load("hash"), ["200"]);
        Assert.That(JsonElement.DeepEquals(run.Json, JsonElement.Parse(directory.Read("a.json"))));
        Assert.That(run.Output, Is.EqualTo(command.Output));
    }

    [Test]
    public void StandardErrorIsKeptApart()
    {
        GuestRun run = new Spear2Machine().Run(GuestProgram.FromAssembly(
            "li r13, -448 + 21 | ldli r0, 65 | stb r0, r13 | addi r13, 1 | ldli r0, 66 | stb r0, r13 | halt"));
        Assert.That((run.Output, run.Errors), Is.EqualTo(("A", "B")));
    }

    [Test]
    public void SourceRunsWithItsExitCodeAndLimit()
    {
        var machine = new Spear2Machine("spear2-internal");
        GuestRun halted = machine.Run(GuestProgram.FromAssembly("ldli r1, 7\r\njmpi 0"));
        GuestRun endless = machine.Run(GuestProgram.FromAssembly("again: addi r1, 1\njmpi again"), maxCycles: 50);
        Assert.That(
            (halted.Stop, halted.ExitCode, halted.Instructions, halted.Metric("stalls.data")),
            Is.EqualTo(("halt", 7u, 1UL, 0.0)));
        Assert.That((endless.Stop, endless.Cycles), Is.EqualTo(("limit", 50UL)));
    }

    [Test]
    public void InputReachesTheProgram() => Assert.That(
        new Spear2Machine().Run(GuestProgram.Load("echo"), input: "abc").Output, Does.Contain("abc").IgnoreCase);

    [Test]
    public void MistakesAreNamed()
    {
        var hello = GuestProgram.Load("hello");
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                () => GuestProgram.Load("helo"), Throws.TypeOf<InputException>().With.Message.Contains("hello"));
            Assert.That(
                () => new Spear2Machine(mechanisms: [typeof(Uri)]),
                Throws.TypeOf<InputException>().With.Message.Contains("[Mechanism]"));
            Assert.That(
                () => new Spear2Machine().Run(hello).Metric("caches.l2.reads"),
                Throws.TypeOf<KeyNotFoundException>().With.Message.Contains("caches.l2.reads"));
            Assert.That(
                () => new Spear2Machine().Run(hello, cancellation: new CancellationToken(canceled: true)),
                Throws.InstanceOf<OperationCanceledException>());
        }
    }
}
