using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Emulator;

internal sealed class ThreadTests
{
    private static readonly string Memory = $"memory.data-size={RandomPrograms.DataBytes}";

    [Test]
    public void AMissNeverStopsAThreadThatOnlyUsesRegisters()
    {
        ProgramImage missing = Program("ldli r1, 60; loop: ldw r2, r3; addi r3, 30; addi r3, 30; addi r3, 4; "
            + "addi r1, -1; cmpi_eq r1, 0; jmpi_cf loop; end: jmpi end");
        ProgramImage counting = Program("loop: addi r1, 1; jmpi loop");
        RunResult result = Simulation.Run(
            Runs.Machine("smt", Memory), missing, new RunOptions { Threads = [Thread(counting)], MaxCycles = 5000 });

        // Both wait for their first line of code together.
        Assert.That((result.DataStalls, result.FetchStalls), Is.EqualTo((0, 118)));
        Assert.That(result.Caches.Count("l2.read_misses"), Is.GreaterThan(30));
        Assert.That(result.Warnings, Has.One.Contains("not the real SPEAR2"));
    }

    [Test]
    public void ReadyThreadsTakeTurnsAndTheRunEndsWithTheLast()
    {
        // With two cycles to fill the pipeline and one to halt, they take 13 and 33 cycles alone.
        static ProgramImage Adds(int count) =>
            Program($"{string.Concat(Enumerable.Repeat("addi r1, 1;", count))} end: jmpi end");
        RunResult result =
            Simulation.Run(Runs.Machine("spear2-internal", Memory), Adds(10), new() { Threads = [Thread(Adds(30))] });
        Assert.That((result.Cycles, result.Instructions, result.ExitCode), Is.EqualTo((46, 40, 10)));
        Assert.That(
            (result.Core.Count("threads.0.cycles"), result.Core.Count("threads.1.cycles")), Is.EqualTo((25, 45)));
        Assert.That(result.Warnings, Has.One.Contains("thread 1 (other) ended with exit code 30"));
    }

    [Test]
    public void EachThreadHasItsOwnMemoryAndItsOwnLines()
    {
        ProgramImage increment = Program("ldw r1, r0; addi r1, 1; stw r1, r0; nop; nop; ldw r1, r0; end: jmpi end");
        RunResult result = Simulation.Run(
            Runs.Machine("smt", Memory), increment, new() { Threads = [.. Enumerable.Repeat(Thread(increment), 3)] });
        Assert.That((result.ExitCode, result.Core.Count("threads.3.exit_code")), Is.EqualTo((1, 1)));
        Assert.That(
            (result.Caches.Count("l1d.read_misses"), result.Caches.Count("l1d.dirty_lines")), Is.EqualTo((4, 4)));
    }

    [Test]
    public void AFaultInAnyThreadEndsTheRunAndNamesIt()
    {
        RunResult result = Simulation.Run(
            Runs.Machine("smt", Memory), Program("end: jmpi end"),
            new() { Threads = [Thread(Program("ldli r1, 1; ldw r1, r1"))] });
        Assert.That(
            result.Fault?.Cause, Does.StartWith("thread 1 (other): misaligned 4-byte load from 0x1, at PC 0x1"));
    }

    [Test]
    public void AloneAThreadTakesExactlyTheCyclesOfThePlainMachine() => Seeds.ForEach(80, random =>
    {
        ProgramImage program = new RandomPrograms(random, 32).Create();
        MachineDescription machine = Runs.Machine(
            settings: $"{Memory} l1d.size=64 l1d.hit-latency=2 l2.size=512 l2.line=32 l2.write=back");
        using TraceFile empty = TraceRuns.Open("0 0\n"u8.ToArray());
        (RunResult plain, string expected) = Behaviour.Of(machine, program);
        (RunResult result, string computed) =
            Behaviour.Of(machine, program, new RunOptions { Threads = [new TraceSource(empty, [])] });
        Assert.That(computed, Is.EqualTo(expected));

        // A mark or a fault comes between a cycle's fetch and its data access on the plain machine alone.
        if (plain is { Stop: not StopReason.Fault, TotalCycles: null })
        {
            Assert.That(
                (result.Cycles, result.FetchStalls, result.DataStalls, result.SleepCycles),
                Is.EqualTo((plain.Cycles, plain.FetchStalls, plain.DataStalls, plain.SleepCycles)));
        }
    });

    [Test]
    public void NeitherOtherThreadsNorAdaptingChangeWhatAProgramComputes()
    {
        ulong changes = 0;
        Seeds.ForEach(60, random =>
        {
            List<(ProgramImage Image, RunResult Result, string Computed)> alone = [];
            for (int threads = 1 + random.Next(4); alone.Count < threads;)
            {
                ProgramImage image =
                    new RandomPrograms(random, random.Next(3) == 0 ? 16 : 32, readsTime: false).Create();
                (RunResult plain, string expected) = Behaviour.Of(Runs.Machine("spear2-internal", Memory), image);
                alone.AddRange(plain is { Stop: StopReason.Halt, TotalCycles: null } ? [(image, plain, expected)] : []);
            }

            string settings = $"{Memory} l1d.size=128 l1d.line=8 l2.size=1KiB l1i.size=256 l1d.accounting.interval=50 "
                + "l1d.accounting.lock-us=0.05 l1d.accounting.lock-spread-us=0.05 "
                + $"l1d.accounting.policy={(random.Next(2) == 0 ? "amat" : "hamat")} "
                + $"l1d.accounting.crossing={(random.Next(2) == 0 ? "carry" : "edge")}";
            (RunResult result, string computed) = Behaviour.Of(
                Runs.Machine("smt", settings), alone[0].Image,
                new RunOptions { Threads = [.. alone.Skip(1).Select(other => Thread(other.Image))] });
            Assert.That(computed, Is.EqualTo(alone[0].Computed));
            foreach ((int number, RunResult plain) in alone.Select(each => each.Result).Index())
            {
                var thread = (Table)result.Core.At($"threads.{number}");
                Assert.That(thread["instructions"], Is.EqualTo(plain.Instructions));
                Assert.That(number == 0 ? result.ExitCode : thread["exit_code"], Is.EqualTo(plain.ExitCode));
            }

            Assert.That(
                result.Cycles - result.FetchStalls - result.DataStalls,
                Is.EqualTo(alone.Sum(each => (long)each.Result.Cycles)));
            changes += result.Caches.Count("l1d.accounting.reconfigurations");
        });
        Assert.That(changes, Is.GreaterThan(100));
    }

    private static ProgramImage Program(string code) => Assembler.Assemble(code.Replace(';', '\n'), 32);

    private static ProgramSource Thread(ProgramImage image) => new("other", [], _ => image);
}
