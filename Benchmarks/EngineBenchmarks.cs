using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Spear2Emu.Cli;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;

namespace Spear2Emu.Benchmarks;

/// <summary>The three engines on the bundled sort, each run from reset, with translation included.</summary>
[Config(typeof(Configuration))]
public class EngineBenchmarks
{
    private static readonly ProgramImage Sort = ProgramResolver.Resolve("sort", null, null);

    private static readonly Lazy<ulong> Instructions =
        new(() => Simulation.Run(new MachineLoader().Load(null), Sort, new RunOptions()).Instructions);

    [Params("spear2-internal", Presets.DefaultName)]
    public string Machine { get; set; } = "";

    [Benchmark(Baseline = true)]
    public ulong Pipeline() => Run(Engine.Pipeline);

    [Benchmark]
    public ulong Interpreter() => Run(Engine.Interpreter);

    [Benchmark]
    public ulong Fast() => Run(Engine.Fast);

    private ulong Run(Engine engine) =>
        Simulation.Run(new MachineLoader().Load(Machine), Sort, new RunOptions { Engine = engine }).Cycles;

    private sealed class Configuration : ManualConfig
    {
        public Configuration()
        {
            AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(2).WithIterationCount(5));
            AddColumn(new RateColumn("M instructions/s", () => Instructions.Value / 1e6));
            HideColumns(Column.Error, Column.RatioSD);
        }
    }
}
