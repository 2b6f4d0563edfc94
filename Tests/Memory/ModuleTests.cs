using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Memory;

internal sealed class ModuleTests
{
    // Sends every interrupt to 'handler', unmasks them all and sets GIE.
    private const string EnableInterrupts = """
        la r0, handler
        .irp vector, -15, -3, -2
        stvec r0, \vector
        .endr
        ldli r0, 0 | ldli r13, -26 | sth r0, r13
        ldli r0, 0x80 | ldli r13, -29 | stb r0, r13

        """;

    private const string StartCounter = "li r10, -312 | ldli r0, 1 | li r13, -317 | stb r0, r13\n";

    [TestCase(0, 9u)]
    [TestCase(2, 3u)]
    [TestCase(3, 2u)]
    public void CounterGoesUpOnceInPrescalerPlusOneCycles(int prescaler, uint expected)
    {
        string source =
            $"ldli r0, {prescaler} | li r13, -316 | stb r0, r13\n{StartCounter}.rept 9\nnop\n.endr\nldw r1, r10 | halt";
        Assert.That(Runs.Assembly(source).Result.ExitCode, Is.EqualTo(expected));
    }

    [Test]
    public void CounterCountsFrozenCycles()
    {
        // Between the reads: two cycles with a 9-cycle fetch each, and one 9-cycle load.
        string source = StartCounter + "ldw r2, r10 | ldw r3, r4 | ldw r1, r10 | sub r1, r2 | halt";
        Assert.That(Runs.Assembly(source, "memory.kind=external").Result.ExitCode, Is.EqualTo(2 + (3 * 9)));
    }

    [TestCase(0, 3u)]
    [TestCase(2, 0u)]
    public void CounterHoldsOrClears(int config, uint expected) => Assert.That(
        Runs.Assembly($"{StartCounter}nop | ldli r0, {config} | stb r0, r13 | nop | nop | ldw r1, r10 | halt")
            .Result.ExitCode,
        Is.EqualTo(expected));

    [TestCase("halt", 0UL)]
    [TestCase("ldli r0, 0xC0 | ldli r13, -29 | stb r0, r13 | nop | halt", 999UL)]
    public void TimerEndsAWaitInTheIdleLoopOrInSleep(string wait, ulong sleepCycles)
    {
        // The count is 0 in the cycle after the store, and the line is pending two cycles after the match.
        RunResult result = Runs.Assembly(
            $"{EnableInterrupts}li r0, 1000 | li r13, -376 | stw r0, r13 | ldli r0, 9 | li r13, -381 | stb r0, r13\n"
            + $"{wait}\nhandler: addi r1, 1 | rte").Result;
        Assert.That((result.Stop, result.ExitCode, result.Interrupts), Is.EqualTo((StopReason.Halt, 1u, 1UL)));
        Assert.That(result.Cycles, Is.InRange(1020, 1050));
        Assert.That(result.SleepCycles, Is.EqualTo(sleepCycles));
    }

    [TestCase(0x08, 5u)]
    [TestCase(0x04, 3u)]
    [TestCase(0x00, 0u)]
    public void TimerRunsHoldsOrClears(int config, uint expected) => Assert.That(
        Runs.Assembly($"""
            li r10, -380 | ldli r0, 100 | li r13, -376 | stw r0, r13 | li r13, -381 | ldli r2, {config}
            ldli r0, 8 | stb r0, r13 | nop | nop | stb r2, r13 | nop | nop | ldw r1, r10 | halt
            """).Result.ExitCode,
        Is.EqualTo(expected));

    [Test]
    public void AMaskedTimerDoesNotKeepAProgramFromHalting() => Assert.That(
        Runs.Assembly("li r0, 100000 | li r13, -376 | stw r0, r13 | ldli r0, 9 | li r13, -381 | stb r0, r13 | halt")
            .Result.Cycles,
        Is.LessThan(30));

    [TestCase(-32, 14)]
    [TestCase(-63, 13)]
    public void AStoreToAStatusByteRaisesTheModulesLine(int address, int line) => Assert.That(
        Runs.Assembly($"ldli r12, -28 | ldli r13, {address} | stb r0, r13 | nop | ldhu r1, r12 | halt").Result.ExitCode,
        Is.EqualTo(1u << line));

    [Test]
    public void ProgrammerReplacesCodeThatWasCachedAndTranslated()
    {
        RunResult result = Runs.Assembly(
            """
            la r9, patch | jsr r9
            ldli r13, -60 | stw r9, r13 | li r0, 0xA8A1 | ldli r12, -56 | sth r0, r12
            ldli r0, 0x80 | ldli r12, -61 | stb r0, r12 | ldbu r3, r12 | ldw r4, r13 | sub r4, r9
            jsr r9 | halt
            .p2align 8
            patch: addi r1, 1 | rts
            """,
            "l1i.size=512 l1i.line=256").Result;
        Assert.That(result.ExitCode, Is.EqualTo(11), "addi 1, then addi 10");
        Assert.That(result.State!.Registers[3..5], Is.EqualTo(new uint[] { 0, 1 }),
            "the bit is cleared and the index advanced");
        Assert.That(result.Caches.Count("l1i.read_misses"), Is.EqualTo(3), "the patched line misses twice");
    }

    [Test]
    public void AnAbsentModuleReadsZeroAndWarnsOnce()
    {
        RunResult result = Runs.Assembly("ldli r1, 5 | ldli r13, -96 | stw r1, r13 | ldw r1, r13 | halt").Result;
        Assert.That(result.ExitCode, Is.Zero);
        Assert.That(result.Warnings, Has.Exactly(1).Items.And.All.Contains("-96"));
    }

    [TestCase("ldli r0, 0x20 | ldli r13, -120 | stb r0, r13")]
    [TestCase("nop")]
    public void UartReceivesUntilTheInputEnds(string enableReceiver)
    {
        (RunResult result, string output) = Runs.Assembly(
            $"""
            {enableReceiver}
            ldli r10, -127 | ldli r11, -122 | ldli r12, -120 | ldli r9, 0x18
            wait: ldbu r0, r10 | btest r0, 7 | jmpi_ct done | btest r0, 2 | jmpi_cf wait
            ldh r2, r11 | addi r2, 1 | sth r2, r11 | stb r9, r12 | jmpi wait
            done: halt
            """,
            input: "HAL");
        Assert.That((result.Stop, output), Is.EqualTo((StopReason.Halt, "IBM")));
    }

    [Test]
    public void WaitingAtTheEndOfInputIsAFault()
    {
        RunResult result = Runs.Assembly(
            "ldli r0, 0x20 | ldli r13, -120 | stb r0, r13 | ldli r10, -127\nwait: ldbu r0, r10 | btest r0, "
            + "2 | jmpi_cf wait").Result;
        Assert.That(result.Fault!.Cause, Does.Contain("end of input"));
        Assert.That(result.Cycles, Is.InRange(1_000_000, 1_000_020));
    }

    [Test]
    public void AProgramThatOnlyPrintsNeverLooksAtTheInput()
    {
        var console = new PrintOnlyConsole();
        const string Print = """
            ldli r10, -127 | ldli r11, -122 | ldli r12, -120 | ldli r9, 0x18 | ldli r1, 100
            next: ldbu r0, r10 | sth r1, r11 | stb r9, r12 | ldbu r0, r10 | stb r8, r12
            addi r1, -1 | cmpi_gt r1, 0 | jmpi_ct next | halt
            """;
        Simulation.Run(Runs.Machine(), Assembler.Assemble(Print), new RunOptions { Console = console });
        Assert.That(console.Written, Is.EqualTo(100));
    }

    private sealed class PrintOnlyConsole : IConsole
    {
        public int Written { get; private set; }

        public int Peek() => throw new InvalidOperationException("This would block on an open pipe.");

        public void Take() => Peek();

        public void Write(byte value) => Written++;
    }
}
