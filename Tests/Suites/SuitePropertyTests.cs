using Spear2Emu.Cli;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Suites;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Suites;

internal sealed class SuitePropertyTests
{
    // The input decides how often each function runs, and the file what they touch.
    private const string Source = """
        #include <stdio.h>
        static volatile unsigned char table[2048];
        __attribute__((noipa)) void scatter(FILE *file)
        {
            for (int i = 0, byte; i < 20 && (byte = getc(file)) != EOF; i++)
                table[8 * byte] += i;
        }
        __attribute__((noipa)) void round_of(FILE *file, int count)
        {
            while (count--)
                scatter(file);
        }
        int main(int argc, char **argv)
        {
            FILE *file = fopen(argv[1], "r+b");
            for (int letter; (letter = getchar()) != EOF;)
                round_of(file, 1 + letter % 3);
            rewind(file);
            return fputs(argv[0], file) < 0 || fclose(file);
        }
        """;

    [Test]
    public void RowsEqualSingleRunsWithFilesInputAndRegions()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();
        ProgramImage image = ProgramResolver.Resolve(directory.Write("p.c", Source), null, null);
        Seeds.ForEach(25, random =>
        {
            byte[] Bytes(int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)random.Next(256))];
            byte[] content = Bytes(1 + random.Next(300));
            directory.Write("data", content);
            ProgramWorkload program = new ProgramWorkload("p", ["p", "data"], _ => image)
            {
                Argv0 = new string('n', 1 + random.Next(30)),
                Input = Bytes(1 + random.Next(6)),
                Directory = new InputDirectory(directory.Root),
                WarmUpInstructions = (ulong)(random.Next(2) * random.Next(3000)),
            }.Within(((string?[])[null, "main", "scatter", "round_of"])[random.Next(4)]);
            var options = new StudyOptions { MeasuredOnly = random.Next(2) == 0, Classify = random.Next(2) == 0 };
            MachineDescription[] machines =
                [.. Enumerable.Range(0, 4).Select(
                    _ => Runs.BareMachine($"{new RandomMachines(random).Create()} memory.data-size=64KiB"))];

            foreach ((MachineDescription machine, RunResult row) in machines.Zip(
                ModelRuns.Run(program, machines, options)))
            {
                RunResult single = Simulation.Run(machine, image, new RunOptions
                {
                    Engine = Engine.Pipeline,
                    Arguments = program.Arguments,
                    Argv0 = program.Argv0,
                    Console = new BufferConsole(program.Input),
                    Files = new ScratchFiles(new GrantedDirectory(directory.Root)),
                    Region = program.Region,
                    BoundsExposure = options.MeasuredOnly || program.Region is not null,
                    WarmUpInstructions = program.WarmUpInstructions!.Value,
                    Classify = options.Classify,
                });
                Assert.That(single.IsSound && single.ExitCode == 0, Is.True);
                Assert.That(Runs.Json(row.Describe()), Is.EqualTo(Runs.Json(single.Describe())), machine.Name);
            }

            Assert.That(File.ReadAllBytes(directory.PathOf("data")), Is.EqualTo(content));
        });
    }

    [Test]
    public void AProgramThatLacksOneMachineCountsOnNone()
    {
        static ProgramScore Score(string program, string label, double value) =>
            ProgramScore.Of(program, label, new Table { ["x"] = value });
        var means = new SuiteMeans(
        [
            Score("a", "size=1K ways=1", 2), Score("a", "size=1K ways=2", 1),
            Score("a", "size=2K ways=1", 8), Score("a", "size=2K ways=2", 2),
            Score("b", "size=1K ways=1", 8), Score("b", "size=1K ways=2", 1),
            Score("b", "size=2K ways=1", 1), Score("b", "size=2K ways=2", 1),
            Score("c", "size=1K ways=1", 100),
        ]);
        Assert.That(means.Incomplete, Is.EqualTo((string[])["c"]));
        Assert.That(means.Mean("size=1K ways=1", "x")!.Value.Rate, Is.EqualTo(5));
        Assert.That(means.GeometricMean("size=1K ways=1", "x"), Is.EqualTo(4).Within(1e-12));

        // Each size has its own baseline: 2/8 and 1/1.
        Assert.That(means.RelativeTo("ways=1").GeometricMean("size=2K ways=2", "x"), Is.EqualTo(0.5).Within(1e-12));
    }
}
