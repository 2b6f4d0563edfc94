using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain.C;

namespace Spear2Emu.Tests.Toolchain.C;

internal sealed class BenchmarkSuiteTests
{
    private static readonly string[] Levels = ["-O0", "-O2", "-Os"];

    [TestCaseSource(typeof(CPrograms), nameof(CPrograms.Bundled))]
    public void The_committed_program_passes_its_check_in_10_to_500_million_cycles(string name)
    {
        using var directory = new TemporaryDirectory();

        Behaviour behaviour = CPrograms.Run(Committed(name), CPrograms.Machine("spear2-direct"), out RunResult result);

        Assert.That(behaviour, Is.EqualTo(CPrograms.RunOnHost(SourceOf(name), directory)));
        Assert.That(behaviour.ExitCode, Is.Zero);
        Assert.That(result.Cycles, Is.InRange(10_000_000, 500_000_000));
    }

    [TestCaseSource(typeof(CPrograms), nameof(CPrograms.Bundled))]
    public void A_rebuild_behaves_like_the_committed_program_and_the_host_build(string name)
    {
        using var directory = new TemporaryDirectory();
        ProgramImage[] builds =
        [
            Committed(name),
            .. Levels.Select(level => CPrograms.Build(SourceOf(name), level, "-nostdlib").Program.ToImage()),
        ];

        foreach (string[] arguments in (string[][])[["37", "2"], ["9"], ["x"]])
        {
            Behaviour expected = CPrograms.RunOnHost(SourceOf(name), directory, arguments);
            Assert.That(expected.ExitCode, Is.EqualTo(arguments is ["x"] ? 2 : 0));
            Assert.That(builds.Select(build => CPrograms.Run(build, arguments)), Is.All.EqualTo(expected));
        }
    }

    [TestCaseSource(typeof(CPrograms), nameof(CPrograms.Bundled))]
    public void The_committed_program_holds_only_our_code_and_names_no_directory(string name)
    {
        IEnumerable<string> files =
            Committed(name).Lines.Entries.Where(line => line.Line > 0).Select(line => line.File).Distinct();

        Assert.That(files, Is.SubsetOf(new[] { $"{name}.c", "bench.h", "matrix.h" }).And.Contains($"{name}.c"));
    }

    [Test]
    public void Retargeting_costs_at_most_2_2_instructions_for_each_of_RV32E()
    {
        List<double> ratios = [];
        TestContext.Out.WriteLine("| Program | RV32E | SPEAR2 | Ratio | In multiply and divide |");
        foreach (string name in BundledPrograms.Benchmarks)
        {
            CompiledProgram compiled = CPrograms.Build(SourceOf(name), "-O2", "-nostdlib");
            var original = new RiscVCounter(compiled.RiscV);
            long riscV = original.Run();
            ProgramImage program = compiled.Program.ToImage();
            using var simulation = new Simulation(CPrograms.Machine(), program, new RunOptions());
            var profiler = new Profiler(simulation.Machine, program.Symbols);
            simulation.Machine.Observe(profiler);
            RunResult result = simulation.Run();
            long inRoutines = profiler.Functions
                .Where(function => function.Name.StartsWith("__spear2_multiply", StringComparison.Ordinal)
                    || function.Name.StartsWith("__spear2_divide", StringComparison.Ordinal))
                .Sum(function => (long)function.Instructions);
            long spear2 = (long)result.Instructions - inRoutines;

            Assert.That(original.Output.ToString(), Does.EndWith(", ok\n"));
            Assert.That((result.Stop, result.ExitCode), Is.EqualTo((StopReason.Halt, 0u)));
            ratios.Add((double)spear2 / riscV);
            TestContext.Out.WriteLine($"| `{name}` | {riscV:N0} | {spear2:N0} | {ratios[^1]:F2} | {inRoutines:N0} |");
        }

        double mean = Math.Exp(ratios.Average(Math.Log));
        TestContext.Out.WriteLine($"Geometric mean: {mean:F2}");
        Assert.That(ratios, Has.Count.AtLeast(10));
        Assert.That(mean, Is.InRange(1.0, 2.2));
    }

    private static string SourceOf(string name) => Repository.PathOf("programs", $"{name}.c");

    private static ProgramImage Committed(string name) => ElfLoader.Load(BundledPrograms.Find(name)!, name);
}
