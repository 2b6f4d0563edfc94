using System.Text.Json;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Tests.Support;
using Spear2Emu.Tests.Toolchain.C;

namespace Spear2Emu.Tests.Memory;

/// <summary>The modules' registers and resets, against what the VHDL did under GHDL.</summary>
internal sealed class HardwareModuleTests
{
    private const uint BootRom = 0x8000;
    private const int FirstResult = 16;

    private static IEnumerable<string> Names => Vectors.Modules.Select(vector => vector.Text("name"));

    [Test]
    public void AProgramLoadsWhatItDidOnTheHardware([ValueSource(nameof(Names))] string name)
    {
        JsonElement vector = Vectors.Modules.Single(each => each.Text("name") == name);
        ushort[] code = [.. vector.Text("code").Split(' ').Select(word => Convert.ToUInt16(word, 16))];
        string[] expected = vector.Text("loaded").Split(' ');
        var program = new ProgramImage(32, BootRom, [new CodeSegment(BootRom, code)], []);

        foreach (Engine engine in Runs.Engines)
        {
            RunOptions options = Runs.On(engine) with { MaxCycles = 100_000, Console = new IdleLine() };
            using var simulation = new Simulation(Runs.BareMachine("memory.kind=internal"), program, options);
            RunResult result = simulation.Run();

            IEnumerable<string> loaded = Enumerable.Range(0, expected.Length)
                .Select(index => $"{DataMemory.Read(simulation.Machine.Data.Bytes, FirstResult + (4 * index), 4):x}");
            Assert.That(loaded.ToArray(), Is.EqualTo(expected), $"{engine}");
            Assert.That(result.Cycles, Is.EqualTo(vector.Number("cycles")), $"{engine}");
        }
    }

    [Test]
    public void TheTimerSkipsToWhereSingleStepsLead([Range(1, 8)] int seed)
    {
        var random = new Random(seed);
        int skips = 0;
        for (int round = 0; round < 300; round++)
        {
            TimerState state = new(Channel(), Channel(), 0, 0, false);
            for (int step = random.Next(6); step > 0; step--)
            {
                state = state.Next();
            }

            ulong cycles = Math.Min(state.SteadyCycles(), 200) & ~1UL;
            TimerState stepped = state;
            for (ulong cycle = 0; cycle < cycles; cycle++)
            {
                stepped = stepped.Next();
            }

            Assert.That(state.Skip(cycles), Is.EqualTo(stepped), $"{state}");
            skips += cycles > 0 ? 1 : 0;
        }

        Assert.That(skips, Is.GreaterThan(100));

        TimerChannel Channel() => new(Number(), Number(), random.Next(16), false);
        uint Number() => (uint)(random.Next(3) == 0 ? 0 : random.Next(-20, 100));
    }

    [Test]
    public void BothTimerChannelsInterruptWithNoAccessInBetween()
    {
        RunResult result = Runs.Assembly("""
            la r0, handler | stvec r0, -15
            ldli r0, 0 | ldli r13, -26 | sth r0, r13 | ldli r0, 0x80 | ldli r13, -29 | stb r0, r13
            li r0, 1000 | li r13, -376 | stw r0, r13 | li r0, 50000 | li r13, -368 | stw r0, r13
            ldli r0, 0x99 | li r13, -381 | stb r0, r13 | halt
            handler: addi r1, 1 | rte
            """).Result;

        Assert.That(result.ExitCode, Is.EqualTo(2));
        Assert.That(result.Cycles, Is.InRange(50_000, 50_050));
    }

    [TestCase(-126, 0x08, "output disable")]
    [TestCase(-126, 0x10, "fail-safe")]
    [TestCase(-125, 0x87, "frame format")]
    [TestCase(-124, 0x40, "baud rate")]
    [TestCase(-120, 0x44, "line 11 never rises")]
    public void AStoreToABitThatIsNotModelledWarnsOnce(int address, int value, string expected) => Assert.That(
        Runs.Assembly($"li r0, {value} | li r13, {address} | stb r0, r13 | stb r0, r13 | halt").Result.Warnings,
        Has.Exactly(1).Items.And.All.Contains(expected));

    [Test]
    public void ASendClearsItsAction() =>
        Assert.That(CPrograms.Run(CPrograms.Case("uart_resend")), Is.EqualTo(new Toolchain.C.Behaviour(0x40, "A")));

    [Test]
    public void AProgramThatResetsTheProcessorStartsAgain()
    {
        (RunResult result, string output) = Runs.Execute(
            CPrograms.Case("modules"), options: new RunOptions { MaxCycles = 30_000 }, machine: CPrograms.Machine());

        const string Round = @"timer channel I count: [1-9]\d\d\ncounter after soft reset: 0, \+3 = 0\n"
            + @"uart command after a send: 0\n<- stray byte\?\n";
        Assert.That(output, Does.Match($"^({Round}){{2}}").And.Not.Contain("still running"));
        Assert.That(result.Stop, Is.EqualTo(StopReason.Limit));
        Assert.That(result.Warnings, Has.One.Contains("reset the processor"));
    }

    /// <summary>The hardware's input never ends.</summary>
    private sealed class IdleLine : IConsole
    {
        public int Peek() => IConsole.NothingYet;

        public void Take() => Assert.Fail("There is nothing to take.");

        public void Write(byte value) => Assert.That(value, Is.EqualTo('A'));
    }
}
