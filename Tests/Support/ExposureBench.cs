using System.Collections.Concurrent;
using System.Numerics;
using NUnit.Framework.Constraints;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Faults;

namespace Spear2Emu.Tests.Support;

/// <summary>
/// An L1D of one 32-byte line over a direct-mapped L2 of four, both write-back, with accesses at chosen cycles: they
/// take no time. Memory is all zeros, so a bit that is loaded as 1 is wrong.
/// </summary>
internal sealed class ExposureBench
{
    private static readonly ConcurrentDictionary<string, MachineDescription> Machines = [];

    private readonly IBackingStore _zeros;
    private DataPath? _path;

    public ExposureBench(string settings)
    {
        MachineDescription machine = Machines.GetOrAdd(settings, _ => Runs.BareMachine(
            $"l1d.size=32 l1d.line=32 l1d.write=back l2.size=128 l2.line=32 l2.write=back {settings}"));
        using var subject = new TraceSubject(machine, new TraceScript([]));
        (Hierarchy, _zeros) = (subject.Hierarchy, subject.Memory);
    }

    public int WrongBitsLoaded { get; private set; }

    private Hierarchy Hierarchy { get; }

    public static IResolveConstraint IsNear(double expected) => Is.EqualTo(expected).Within(1e-4).Percent;

    public static IResolveConstraint IsWithinFourSigma(double share, int trials) =>
        Is.EqualTo(share).Within(4 * Math.Sqrt(share * (1 - share) / trials));

    public ExposureBench WithRealBits()
    {
        _path = new DataPath(Hierarchy, Hierarchy.L2!, _zeros);
        return this;
    }

    public ExposureBench At(ulong cycle)
    {
        Hierarchy.Clock.Now = Hierarchy.Clock.Cycle = cycle;
        return this;
    }

    /// <summary>Leaves a clean line in the L2 alone.</summary>
    public ExposureBench FillL2(ulong address) => Read(address, 1).EvictFromL1(address);

    public ExposureBench PrefetchIntoL2(ulong address)
    {
        var read = new Access(AccessKind.Read, address, sizeBytes: 1, pc: 0, Hierarchy.Clock.Now);
        Hierarchy.L2!.Serve(read with { Traits = AccessTraits.Prefetch });
        return this;
    }

    public ExposureBench EvictFromL1(ulong address)
    {
        (int set, int way) = Hierarchy.L1D!.Locate(address);
        Hierarchy.L1D.Clean(set, way, default);
        Hierarchy.L1D.Drop(set, way);
        return this;
    }

    public ExposureBench Read(ulong address, int bytes)
    {
        Hierarchy.Data.Serve(AccessKind.Read, address, bytes, pc: 0, Hierarchy.Clock.Now);
        foreach (byte loaded in WireFor(address, bytes))
        {
            WrongBitsLoaded += BitOperations.PopCount(loaded);
        }

        return this;
    }

    public ExposureBench Write(ulong address, int bytes)
    {
        WireFor(address, bytes).Clear();
        Hierarchy.Data.Serve(AccessKind.Write, address, bytes, pc: 0, Hierarchy.Clock.Now);
        return this;
    }

    /// <summary>Flips some of the first line's first bits, a Poisson-distributed number of times.</summary>
    public ExposureBench Irradiate(SeededRandom random, int bits, double meanStrikes)
    {
        for (double left = meanStrikes; (left += Math.Log(1 - random.NextDouble())) > 0;)
        {
            Flip(frame: 0, random.Next(bits));
        }

        return this;
    }

    public void Flip(int frame, int bit) => _path!.Target!.Data.Flip(frame, bit);

    /// <param name="path">Within the L2's metrics.</param>
    public object Report(string path) => Hierarchy.Report(instructions: 0).At($"l2.{path}");

    private Span<byte> WireFor(ulong address, int bytes) =>
        _path is null ? [] : _path.BeforeData(AccessKind.Read, address, bytes, pc: 0)!.At(address, bytes);
}
