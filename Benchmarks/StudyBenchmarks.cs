using System.Text;
using BenchmarkDotNet.Attributes;
using Spear2Emu.Cli;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Benchmarks;

internal static class ReferenceMachine
{
    public static string[] Settings { get; } =
    [
        "l1i.size=8K", "l1i.line=32", "l1i.ways=2", "l1d.size=8K", "l1d.line=32", "l1d.ways=4", "l1d.write=back",
        "l2.size=256K", "l2.line=64", "l2.ways=8", "l2.write=back",
    ];
}

/// <summary>A din trace in memory, of a loop over a table: parsed alone, and replayed.</summary>
[InProcess]
[WarmupCount(2)]
[IterationCount(5)]
public class ReplayBenchmarks
{
    private const int Lines = 10_000_000;

    private readonly MachineDescription _machine = new MachineLoader().Load(null, ReferenceMachine.Settings);
    private byte[] _trace = [];

    [GlobalSetup]
    public void WriteTrace()
    {
        var random = new SeededRandom(1, "trace");
        var text = new StringBuilder();
        for (int line = 0; line < Lines; line++)
        {
            text.Append(line % 4 == 3 ? $"{random.Next(2)} {0x1000_0000 + random.Next(10_000):x}\n"
                : $"2 {0x40_0000 + (4 * (line % 500)):x}\n");
        }

        _trace = Encoding.ASCII.GetBytes(text.ToString());
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Lines)]
    public void ParseLine()
    {
        using var trace = new TraceFile(new MemoryStream(_trace), "trace");
        ReferenceStream.Pump(trace.Read, _ => { });
    }

    [Benchmark(OperationsPerInvoke = Lines)]
    public ulong ReplayLine()
    {
        using var trace = new TraceFile(new MemoryStream(_trace), "trace");
        return TraceReplay.Run(trace, _machine, new StudyOptions()).Cycles;
    }
}

/// <summary>64 L1D geometries: one after another, and as a sweep.</summary>
[InProcess]
[WarmupCount(1)]
[IterationCount(3)]
public class SweepBenchmarks
{
    private readonly ProgramImage _mergeSort = ProgramResolver.Resolve("mergesort", null, null);

    private readonly SweepGrid _grid = new(
        new MachineLoader(),
        [],
        ReferenceMachine.Settings,
        Array.ConvertAll(["l1d.size=1K..128K", "l1d.ways=1..8", "l1d.line=32,64"], Variation.Parse));

    [Benchmark(Baseline = true)]
    public object SingleRuns() =>
        _grid.Points.ConvertAll(point => Simulation.Run(point.Machine, _mergeSort, new RunOptions()));

    [Benchmark]
    public object OneSweep() =>
        Sweep.Run([new ProgramWorkload("mergesort", [], _ => _mergeSort)], _grid, new StudyOptions());
}
