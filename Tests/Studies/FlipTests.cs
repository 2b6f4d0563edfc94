using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Studies;

/// <summary>
/// Flips in programs that are small enough to foresee the wrong answer. Instruction n executes in cycle n + 3.
/// </summary>
internal sealed class FlipTests
{
    // Two direct-mapped lines, so that addresses 0 and 32 differ in tag bit 0 alone.
    private const string Machine = "memory.kind=internal memory.data-size=4KiB l1d.size=32 l1d.line=16 l1d.write=back ";
    private const string Data = "\n.data\nfirst: .int 11\n.skip 28\nsecond: .int 22\n.skip 28\nthird: .int 33";
    private const string Start = "ldli r2, 0 | ldli r3, 32 | ldli r4, 64 | ldli r5, 99\n";

    [TestCase("ldw r0, r2 | nop | ldw r1, r3", "l1d.tag:set=0,bit=0@7", 11u, "false hit")]
    [TestCase("stw r5, r2 | nop | ldw r1, r2", "l1d.tag:set=0,bit=2@7", 11u, "false miss")]
    [TestCase("stw r5, r2 | ldw r0, r4 | ldw r1, r3", "l1d.tag:set=0,bit=0@7", 99u, "wrong address, 0x20")]
    [TestCase("ldw r0, r2 | nop | ldw r1, r2", "l1d.data:set=0,bit=2@7", 15u, "a wrong value was read")]
    [TestCase("stw r5, r2 | ldw r0, r4 | ldw r1, r2", "l1d.state:set=0,bit=1@7", 11u, "never written back")]
    [TestCase("stw r5, r2 | nop | ldw r1, r2", "l1d.state:set=0,bit=0@7", 11u, "the line is gone")]
    [TestCase("nop | ldw r1, r2", "l1d.state:set=0,bit=0@7", 0u, "false hit")]
    [TestCase("mov r1, r5 | nop", "core.registers:register=5,bit=0@6", 98u, "r5")]
    public void AFlipReallyChangesWhatTheProgramGets(string body, string flip, uint exitCode, string story)
    {
        (FlipRun run, RunResult result) = Flip($"{Start}{body} | halt{Data}", Machine, flip);
        Assert.That((run.Result!.Outcome, result.ExitCode), Is.EqualTo((Outcome.Sdc, exitCode)));
        Assert.That(run.Story.Select(line => line.Text), Has.Some.Contains(story));
    }

    [TestCase("l1i", 4, Outcome.Sdc, 6u, Description = "ldli r1, 7 becomes ldli r1, 6.")]
    [TestCase("l2", 4, Outcome.Sdc, 6u)]
    [TestCase("l1i", 16, Outcome.Masked, 7u, Description = "A move goes to another register that nobody reads.")]
    [TestCase("l1i", 32 + 0, Outcome.Crash, 0u, Description = "The halt becomes a jump past the end.")]
    public void AFlippedInstructionExecutesAsAnother(string cache, int bit, Outcome outcome, uint exitCode)
    {
        (FlipRun run, RunResult result) = Flip(
            "nop | nop | nop | nop | ldli r1, 7 | mov r8, r8 | halt",
            $"memory.kind=internal {cache}.size=32 {cache}.line=32",
            $"{cache}.data:bit={64 + bit}@2");
        Assert.That((run.Result!.Outcome, result.ExitCode), Is.EqualTo((outcome, exitCode)));
    }

    [Test]
    public void ALoopThatNoLongerEndsIsAHang() => Assert.That(
        Flip("ldli r2, 5\nagain: addi r2, -1 | cmpi_eq r2, 0 | jmpi_cf again | halt", Machine,
            "core.registers:register=2,bit=30@5").Run.Result!.Outcome,
        Is.EqualTo(Outcome.Hang));

    [TestCase("ldw r0, r2", Outcome.Corrected, StopReason.Halt)]
    [TestCase("stw r5, r2", Outcome.Due, StopReason.Due)]
    public void ParityRefetchesACleanLineAndStopsOnADirtyOne(string access, Outcome outcome, StopReason stop)
    {
        (FlipRun run, RunResult result) = Flip($"{Start}{access} | nop | ldw r1, r2 | halt{Data}",
            Machine + "l1d.tag-protection.code=parity", "l1d.tag:set=0,bit=3@7");
        Assert.That((run.Result!.Outcome, result.Stop), Is.EqualTo((outcome, stop)));
        Assert.That(run.Story.Select(line => line.Cycle), Is.EqualTo(new[] { 7, 9 }));
        Assert.That(run.Story[0].Text, Does.Contain("which holds first"));
    }

    [Test]
    public void CachesThatHoldRealBitsChangeNothingWithoutAFault() => Seeds.ForEach(120, random =>
    {
        ProgramImage program = new RandomPrograms(random, random.Next(3) == 0 ? 16 : 32).Create();
        MachineDescription machine = Runs.BareMachine(new RandomMachines(random).Create());
        var options = new RunOptions { MaxCycles = 2_000_000 };
        using var plain = new ProgramSubject(machine, program, options, new Supervision(null, default));
        using var real = new ProgramSubject(machine, program, options, new Supervision(null, default));
        try
        {
            FaultTargets.Prepare(real, $"{((string[])["l1i", "l1d", "l2"])[random.Next(3)]}.tag");
        }
        catch (InputException)
        {
            return;
        }

        Assert.That(
            Runs.Json(real.Finish().Result.Describe()), Is.EqualTo(Runs.Json(plain.Finish().Result.Describe())),
            machine.Name);
        Assert.That(real.DataPath?.IsCoherent(), Is.Not.False);
        real.DataPath?.Collapse();
        Assert.That(Convert.ToHexString(real.Simulation.Machine.Data.Bytes),
            Is.EqualTo(Convert.ToHexString(plain.Simulation.Machine.Data.Bytes)));
    });

    [Test]
    public void ASnapshotGoesOnExactlyAsItsOriginalUnderEveryMechanism() => Seeds.ForEach(100, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32).Create();
        MachineDescription machine = Runs.BareMachine(new RandomMachines(random).Create());
        using var original = new ProgramSubject(
            machine, program, new RunOptions { MaxCycles = 2_000_000 }, new Supervision(null, default));
        original.RunUntil((ulong)random.Next(5000));
        using IFaultSubject copy = original.Snapshot(new SnapshotTools());
        (Ending first, Ending second) = (copy.Finish(), original.Finish());
        Assert.That(Runs.Json(first.Result.Describe()) + first.Behaviour,
            Is.EqualTo(Runs.Json(second.Result.Describe()) + second.Behaviour));
    });

    [TestCase("l1d.tga:set=0,bit=0@1", "Did you mean 'l1d.tag'?")]
    [TestCase("l2.tag:set=0,bit=0@1", "no bit array 'l2.tag'")]
    [TestCase("l1d.tag", "expected TARGET:PLACE@CYCLE")]
    [TestCase("l1d.tag:set=2,bit=0@1", "from 0 to 1")]
    [TestCase("l1d.tag:set=0@1", "bit is missing")]
    [TestCase("l1d.tag:set=0,bit=0@4000", "the run is over by then")]
    public void ABadFlipNamesTheFix(string flip, string message) =>
        Assert.That(
            () => Flip("nop | halt", Machine, flip), Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void ABurstSpreadsOverInterleavedWordsAndEndsAtTheirEdge()
    {
        // Four words of 8 data bits and a check bit, interleaved in pairs.
        var shape = new FaultTargetShape(
            "array", "row", Rows: 1, Bits: 36)
        { WordsPerRow = 4, CheckBitsPerWord = 1, Interleave = 2 };
        Assert.That(shape.Burst(0, 23, 9).Select(flip => flip.Bit), Is.EqualTo(new[] { 23, 31, 34, 35 }));
    }

    private static (FlipRun Run, RunResult Result) Flip(string source, string settings, string flip)
    {
        using var run = new FlipRun(Runs.BareMachine(settings), Assembler.Assemble(source), new RunOptions(), [flip],
            new Supervision(null, default));
        return (run, run.Run());
    }
}
