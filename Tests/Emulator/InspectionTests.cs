using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.Disassembling;

namespace Spear2Emu.Tests.Emulator;

internal sealed class InspectionTests
{
    // a and b share the sets of a direct-mapped cache of 64 bytes.
    private const string PingPong = """
                .data
        a:      .space 64
        b:      .space 64
                .text
        _start: la r2, a
                la r3, b
                ldli r4, 3
        loop:   stw r4, r2
                ldw r5, r3
                addi r4, -1
                cmpi_eq r4, 0
                jmpi_cf loop
                ldw r1, r2
                jmpi 0
        """;

    private const string SmallCache = "l1d.size=64 l1d.line=16 l1d.write=back";

    private static readonly RunOptions Bounded = new() { Classify = true, MaxCycles = 150_000 };

    [Test]
    public void SteppingBackAndResumingEndsAsAStraightRunDoes() => Seeds.ForEach(6, random =>
    {
        MachineDescription machine = Runs.Machine(
            "spear2-two-way", "l1i.size=32 l1i.replacement=random l1d.size=32 l1d.replacement=random");
        string input = new('x', 3000);
        ProgramImage program = Bundled(random.Next(2) == 0 ? "sort" : "echo");
        (RunResult straight, string output) = Runs.Execute(program, input, Bounded, machine);
        Session session = Open(program, machine, input);

        session.Seek(51 + (ulong)random.Next((int)straight.Cycles - 51));
        ulong turn = session.Cycle;
        for (int step = 0; step < 50; step++)
        {
            session.StepCycles(-1);
        }

        Assert.That(session.Cycle, Is.EqualTo(turn - 50));
        Assert.That(session.Run(new Goal()), Is.EqualTo(Arrival.End));
        Assert.That(Runs.Json(session.Result().Describe()), Is.EqualTo(Runs.Json(straight.Describe())));
        Assert.That(Encoding.UTF8.GetString([.. session.Output]), Is.EqualTo(output));
    });

    [Test]
    public void AMissOf13CyclesShowsItsFetchFor13MoreAndCountsOnce()
    {
        Session session = Open(
            PingPong, "l1i.size=64 l1i.line=8 memory.latency=13 memory.burst-setup=0 memory.beat-cycles=0");

        for (int cycle = 1; cycle <= 14; cycle++)
        {
            session.StepCycles(1);
            Assert.That(session.Current!.Stages[0].Pc, Is.Zero);
            Assert.That(session.Current.Cause, Is.EqualTo(cycle == 1 ? null : "l1i fetch miss"));
            Assert.That(session.Machine.Memory.Hierarchy.L1I!.Counters.Accesses, Is.EqualTo(1));
            Assert.That(session.Stack().FetchStalls, Is.EqualTo(cycle - 1));
        }

        session.StepCycles(1);
        Assert.That(session.Current!.Stages[0].Pc, Is.EqualTo(1));
        Assert.That(session.Current.Accesses.Single().Sentence, Does.EndWith("hit in set 0, way 0."));
    }

    [Test]
    public void AConflictMissNamesTheAccessThatEvictedItsLine()
    {
        Session session = Open(PingPong, SmallCache);
        var miss = new Goal { Miss = true };

        session.Run(miss);
        Assert.That(session.Run(new Goal { WriteBack = true }), Is.EqualTo(Arrival.WriteBack));
        ulong evicted = session.Cycle;
        session.Run(miss);

        Assert.That(
            session.Current!.Accesses[^1].Sentence,
            Does.StartWith($"Write of a[0]: conflict miss: evicted at cycle {evicted} by b[0]."));
        Assert.That((session.RunBack(miss), session.Cycle), Is.EqualTo((Arrival.Miss, evicted)));
    }

    [TestCase("victim-buffer", "Read of b[0]: hit in the buffer beside the cache.")]
    [TestCase("fill-buffer", "Read of b[0]: hit in set 0, way 0.")]
    public void AHitInADisabledWayIsToldWhereItIsServed(string treatment, string sentence)
    {
        Session session = Open(
            PingPong,
            $"{SmallCache} l1d.ways=2 l1d.way-reconfig.interval=3 l1d.way-reconfig.base-noise=0 "
            + $"l1d.way-reconfig.miss-threshold=1 l1d.way-reconfig.disabled={treatment}");
        List<string> told = [];
        for (ulong cycle = 1; cycle < 400; cycle++)
        {
            session.Seek(cycle);
            told.AddRange(session.Current!.Accesses.Select(access => access.Sentence));
        }

        Assert.That(told, Does.Contain(sentence).And.None.Contains("moves to way"));
    }

    [Test]
    public void TheChartShowsForwardingAndNamesTheJumpBehindEachBubble()
    {
        Session session = Open(PingPong, "memory.kind=internal");

        var chart = Chart.Of(session.Cycles(1, 13));

        // The store is fetched in cycle 4 and takes r4 in 6; the jump is fetched in 8, and discards the next two.
        Assert.That(chart.Rows[3].Cells[2], Is.EqualTo(new ChartCell(6, Stage.Execute, null, 4)));
        Assert.That(chart.Rows[8].Cells.Count(cell => cell.Bubble == "discarded by the jump at loop+4"), Is.EqualTo(2));
        Assert.That(chart.Rows[9].Cells.Count(cell => cell.Bubble is not null), Is.EqualTo(3));
        Assert.That((chart.Rows[10].Text, session.Cycle), Is.EqualTo(("stw r4, r2", 0UL)));
    }

    [Test]
    public void BreakpointsAndInstructionStepsWorkBothWays()
    {
        Session session = Open(PingPong, SmallCache);
        var loop = new Goal { Breakpoints = new HashSet<uint> { 3 } };

        session.Run(loop);
        session.Run(loop);
        Assert.That((session.Pc, session.Registers()[4]), Is.EqualTo((3u, 2u)));
        session.RunBack(loop);
        Assert.That((session.Pc, session.Registers()[4]), Is.EqualTo((3u, 3u)));
        session.RunBack(new Goal { Instruction = true });
        Assert.That(session.Stack().Instructions, Is.EqualTo(2));
        Assert.That((session.RunBack(loop), session.Cycle), Is.EqualTo((Arrival.Reset, 0UL)));
        Assert.That((session.Run(loop, mostCycles: 2), session.Cycle), Is.EqualTo((Arrival.Bound, 2UL)));
    }

    [Test]
    public void AFlipIsReplayedAndEndsAsTheFlipOptionDoes()
    {
        Session session = Open(PingPong, SmallCache);
        session.Run(new Goal { Miss = true });
        session.Run(new Goal { Miss = true });
        session.RunBack(new Goal { Miss = true });
        Assert.Throws<InputException>(() => session.Flip("l1d.tag:set=99,bit=0"));

        session.Flip("l1d.tag:set=0,bit=1");
        session.Seek(0);
        Assert.That(session.Story(), Is.Empty);
        session.Seek(ulong.MaxValue);

        using var straight = new FlipRun(
            Runs.BareMachine(SmallCache), session.Program, new RunOptions { Classify = true }, [.. session.Flips],
            new Supervision(null, default));
        Assert.That(Runs.Json(session.Result().Describe()), Is.EqualTo(Runs.Json(straight.Run().Describe())));
        Assert.That(session.ReadMemory(128, 1), Is.EqualTo(new byte[] { 3 }), "the first store went astray");
    }

    [Test]
    public void AnyWayToACycleShowsTheSameOnAnyMachine() => Seeds.ForEach(15, random =>
    {
        MachineDescription machine = Runs.BareMachine(new RandomMachines(random).Create() + " memory.data-size=16MiB");
        ProgramImage program = Bundled(random.Next(2) == 0 ? "sort" : "ticks");
        Session session = Open(program, machine, "");
        string Shown() => System.Text.Json.JsonSerializer.Serialize(
            new object?[] { session.Current, session.Stack(), session.Registers(), session.Output });
        ulong cycle = (ulong)random.Next(150_000);

        session.Seek(cycle);
        string first = Shown();
        session.Seek(ulong.MaxValue);
        RunResult straight = Runs.Execute(program, "", Bounded, machine).Result;
        Assert.That(Runs.Json(session.Result().Describe()), Is.EqualTo(Runs.Json(straight.Describe())));
        session.Seek(0);
        session.Seek(cycle);

        Assert.That(Shown(), Is.EqualTo(first));
    });

    [Test]
    public void ALeapShowsWhatThePipelineShows() => Seeds.ForEach(8, random =>
    {
        MachineDescription machine = Runs.BareMachine(new RandomMachines(random).Create() + " memory.data-size=16MiB");
        ProgramImage program = Bundled(((string[])["sort", "ticks", "hash"])[random.Next(3)]);
        var options = new RunOptions { MaxCycles = 500_000 };
        var leaping = new Session(machine, program, options, InstructionFormatter.Format) { Leaps = true };
        var stepping = new Session(machine, program, options, InstructionFormatter.Format);
        ulong cycle = 300_000 + (ulong)random.Next(100_000);

        leaping.Seek(ulong.MaxValue);
        leaping.Seek(cycle);
        stepping.Seek(cycle);

        Assert.That(Everything(leaping), Is.EqualTo(Everything(stepping)));
    });

    [Test]
    public void ASearchFindsADistantGoalInBothDirections()
    {
        Session session = new(
            Runs.BareMachine($"{SmallCache} l1i.size=64 l1i.line=8"),
            Assembler.Assemble("""
                _start: li r4, 100000
                1:      addi r4, -1 | cmpi_eq r4, 0 | jmpi_cf 1b
                once:   ldw r5, r4
                        li r4, 100000
                2:      addi r4, -1 | cmpi_eq r4, 0 | jmpi_cf 2b
                        halt
                """),
            new RunOptions(), InstructionFormatter.Format)
        {
            Leaps = true,
        };
        HashSet<uint> once = [session.Program.Symbols.Find("once")!.Address];
        Goal[] goals = [new() { Miss = true, Cache = "l1d" }, new() { Lines = once }, new() { Breakpoints = once }];

        foreach (Goal goal in goals)
        {
            session.Seek(0);
            session.Run(goal);
            ulong found = session.Cycle;
            ulong executed = goal.Breakpoints is null ? 1UL : 0;
            Assert.That(session.Stack().Instructions, Is.EqualTo(once.Single() - 3 + 300_000 + executed));
            Assert.That(session.Run(goal), Is.EqualTo(Arrival.End));
            session.RunBack(goal);
            Assert.That(session.Cycle, Is.EqualTo(found));
        }
    }

    [Test]
    public void ALoadAfterAWriteAroundBlamesTheStore()
    {
        Session session =
            Open("la r2, x | stw r2, r2 | ldw r1, r2 | halt | .data | x: .long 0", "l1d.size=64 l1d.line=16");
        var miss = new Goal { Miss = true };

        session.Run(miss);
        ulong stored = session.Cycle;
        session.Run(miss);

        Assert.That(
            session.Current!.Accesses[^1].Sentence,
            Does.StartWith($"Read of x[0]: miss: the store to x[0] at cycle {stored} did not allocate the line."));
    }

    [Test]
    public void TheWiresTellAForwardedOperandFromOneThatWasRead()
    {
        Session session = Open("ldli r1, 5 | ldli r2, 4 | add r1, r2 | stw r1, r2 | halt", "memory.kind=internal");

        session.Seek(5);

        Wires wires = session.Current!.Wires;
        Assert.That(wires.X, Is.EqualTo(new Signal(Source.Register, "r1", 5)));
        Assert.That(wires.Y, Is.EqualTo(new Signal(Source.Forwarded, "r2", 4)));
        Assert.That((wires.Written?.Name, wires.Result?.Value), Is.EqualTo(("r2", 9)));
        Assert.That(wires.Reads.Select(read => read.Value), Is.EqualTo(new[] { 5, 4 }));
    }

    private static string Everything(Session session) => System.Text.Json.JsonSerializer.Serialize(new object?[]
    {
        session.Cycles(session.StartOfLatest(12), session.Cycle), session.Stack(), session.Registers(), session.Output,
        session.Samples, Runs.Json(session.Result().Describe()),
        session.Machine.Memory.Hierarchy.Caches.Select((_, cache) => session.Misses.ByVariable(cache)),
        session.Machine.Memory.Hierarchy.Caches.Select((_, cache) => session.Misses.ByInstruction(cache)),
    });

    private static ProgramImage Bundled(string name) =>
        Spear2Emu.Cli.ProgramResolver.Resolve(name, width: null, dataSizeBytes: null);

    private static Session Open(string source, string settings) =>
        Open(Assembler.Assemble(source), Runs.BareMachine(settings), "");

    private static Session Open(ProgramImage program, MachineDescription machine, string input) => new(
        machine, program, Bounded with { Console = new BufferConsole(Encoding.UTF8.GetBytes(input)) },
        InstructionFormatter.Format);
}
