using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Studies.Faults;

/// <summary>Finds the named bit arrays of a run.</summary>
internal static class FaultTargets
{
    /// <summary>
    /// Makes the caches that faults in an array can affect hold real bits. The run must not have started.
    /// </summary>
    /// <param name="ranges">The part of memory that faults can strike, if not all of it.</param>
    public static void Prepare(IFaultSubject subject, string target, AddressRanges? ranges = null)
    {
        if (BitArrays.NeedsRealBits(target, subject.Hierarchy))
        {
            Cache? cache = BitArrays.CacheOf(target, subject.Hierarchy);
            subject.DataPath ??= new DataPath(subject.Hierarchy, cache, subject.Memory, ranges);
        }
    }

    public static IFaultTarget Find(IFaultSubject subject, string target) =>
        (subject.DataPath?.FaultTargets ?? []).Concat(subject.Simulation?.CoreFaultTargets ?? [])
            .FirstOrDefault(candidate => candidate.Shape.Name == target)
        ?? throw BitArrays.Unknown(
            target, BitArrays.Shapes(subject.Hierarchy, subject.Memory, subject.Simulation?.CoreFaultTargets ?? []));
}
