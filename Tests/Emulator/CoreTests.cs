using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Emulator;

/// <summary>What the hardware vectors leave out, with expected values counted by hand.</summary>
internal sealed class CoreTests
{
    private const string ThesisL1I = "l1i.size=512 l1i.line=8";

    [Test]
    public void LoadsThroughFramePointerW()
    {
        uint[] r = Registers("""
            ldli r0, 64 | ldli r13, -24 | stw r0, r13
            ldli r1, 7 | stfpw r1, -2 | ldli r1, 9 | stfpw r1, 31
            ldfpw_inc r2, -2 | ldfpw r3, 30 | ldfpw_dec r4, -3 | ldw r5, r13
            halt
            """);
        Assert.That(r[2..6], Is.EqualTo(new uint[] { 7, 9, 7, 64 }));
    }

    [Test]
    public void JumpsReachBothEndsOfTheirRange()
    {
        // 0: jmpi +511; 511: addi; 512: nop; 513: jmpi -512; 1: halt.
        ushort[] words = new ushort[514];
        (words[0], words[1], words[511], words[512], words[513]) = (0xADFF, 0xAC00, 0xA811, 0xFE00, 0xAE00);
        foreach (Engine engine in Runs.Engines)
        {
            RunResult result =
                Simulation.Run(Runs.Machine("spear2-internal"), Runs.Program(32, words), Runs.On(engine));
            Assert.That(
                (result.ExitCode, result.Instructions, result.Cycles), Is.EqualTo((1u, 4UL, 4UL + (2 * 2) + 3)));
        }
    }

    [TestCase(0, 0u)]
    [TestCase(1, 0u)]
    [TestCase(2, 42u)]
    public void LdvecSeesAStvecOnlyThreeCyclesLater(int nops, uint expected) =>
        Assert.That(Registers($"ldli r0, 42 | stvec r0, -3\n.rept {nops}\nnop\n.endr\nldvec r1, -3 | halt")[1],
            Is.EqualTo(expected));

    [Test]
    public void TrapGoesToVectorSixteenPlusN() => Assert.That(
        Registers("""
            la r0, low | stvec r0, 3 | la r0, high | stvec r0, -13 | nop | nop
            trap r0, 3
            low: ldli r1, 1 | halt
            high: ldli r1, 2 | halt
            """)[1],
        Is.EqualTo(2));

    [TestCase("ldli r0, 2 | ldw r1, r0", "misaligned 4-byte load from 0x2", 1u, 4UL)]
    [TestCase("ldli r0, 1 | sli r0, 15 | stb r1, r0", "1-byte store to 0x8000, outside data memory", 2u, 5UL)]
    [TestCase("ldli r0, 100 | jmp r0", "holds no code", 100u, 7UL)]
    [TestCase("nop | nop", "holds no code", 2u, 5UL)]
    [TestCase("nop | illop", "illegal instruction 0xffff", 1u, 4UL)]
    [TestCase("ldli r0, 0x40 | ldli r1, -29 | stb r0, r1 | nop | halt", "sleep", 3u, 5UL)]
    public void GuestFaultNamesCausePlaceAndCycle(string source, string cause, uint pc, ulong cycle)
    {
        RunResult result = Runs.Assembly(source).Result;
        Assert.That(result.Stop, Is.EqualTo(StopReason.Fault));
        Assert.That(result.Fault!.Cause, Does.Contain(cause));
        Assert.That((result.Fault.Pc, result.Fault.Cycle), Is.EqualTo((pc, cycle)));
    }

    [Test]
    public void GuestFaultNamesSymbolAndLine()
    {
        GuestFault fault = Runs.Assembly("nop\nbroken: nop\nillop").Result.Fault!;
        Assert.That(fault.Symbol, Is.EqualTo("broken+1"));
        Assert.That(fault.Source, Does.EndWith(":3"));
    }

    [Test]
    public void WordAccessesAreIllegalOnTheNarrowDataPath() =>
        Assert.That(Runs.Assembly(".short 0xF000", width: 16).Result.Fault!.Cause, Does.Contain("illegal"));

    [Test]
    public void WrongPathFetchesGoThroughTheCache()
    {
        // Fetches 0 1 2 3 4 | 0x10 0x11 0x12: three lines at 9 + 2 cycles, of which one only on the wrong path.
        RunResult result = Runs.Assembly("nop | nop | jmpi far\n.skip 26\nfar: halt", ThesisL1I).Result;
        Assert.That((result.Caches.Count("l1i.reads"), result.Caches.Count("l1i.read_misses")), Is.EqualTo((8UL, 3UL)));
        Assert.That(result.Cycles, Is.EqualTo(8 + (3 * 11)));
    }

    [TestCase(1UL, 0UL)]
    [TestCase(5UL, 4UL)]
    [TestCase(1000UL, 11UL)]
    public void CycleLimitIsExactEvenInsideAFreeze(ulong limit, ulong fetchStalls)
    {
        RunResult result =
            Runs.Assembly("spin: addi r0, 1 | jmpi spin", ThesisL1I, options: new() { MaxCycles = limit }).Result;
        Assert.That(
            (result.Stop, result.Cycles, result.FetchStalls), Is.EqualTo((StopReason.Limit, limit, fetchStalls)));
    }

    [Test]
    public void WarmUpLeavesOutTheFirstInstructionsButKeepsTheCachesWarm()
    {
        const string Loop = "ldli r0, 10\nagain: ldw r2, r3 | addi r0, -1 | cmpi_gt r0, 0 | jmpi_ct again | halt";
        RunResult result = Runs.Assembly(Loop, "l1d.size=64 l1d.line=16", options: new() { WarmUpInstructions = 5 })
            .Result;
        Assert.That(result.Instructions, Is.EqualTo(36));
        Assert.That((result.Caches.Count("l1d.reads"), result.Caches.Count("l1d.read_misses")), Is.EqualTo((9UL, 0UL)));
    }

    [Test]
    public void RegionsOfInterestAddUpAndDropTheRest()
    {
        // The store that begins a region counts as an instruction of it, the one that ends it does not.
        RunResult result = Runs.Assembly("""
            li r13, -412 | ldli r1, 1 | nop
            stb r1, r13 | nop | nop | stb r0, r13
            nop | nop | nop
            stb r1, r13 | nop | stb r0, r13
            halt
            """).Result;
        Assert.That((result.Instructions, result.Cycles), Is.EqualTo((5UL, 5UL)));
        Assert.That(result.TotalCycles, Is.GreaterThan(15));
    }

    private static uint[] Registers(string source)
    {
        RunResult result = Runs.Assembly(source).Result;
        Assert.That(result.Stop, Is.EqualTo(StopReason.Halt), result.Fault?.ToString());
        return result.State!.Registers;
    }
}
