using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Faults;

/// <summary>Resolves the names of bit arrays, for campaigns, single flips and the lab alike.</summary>
internal static class BitArrays
{
    /// <summary>The first part of an array's name, such as "l1d" or "core".</summary>
    public static string OwnerOf(string target) => target.Split('.')[0];

    /// <summary>The cache that an array belongs to; null for memory and for the core's.</summary>
    public static Cache? CacheOf(string target, Hierarchy hierarchy) =>
        hierarchy.Caches.FirstOrDefault(cache => target.StartsWith(cache.Name + ".", StringComparison.Ordinal));

    /// <summary>Whether faults in an array need a <see cref="DataPath"/>, as all but the core's do.</summary>
    public static bool NeedsRealBits(string target, Hierarchy hierarchy) =>
        target == StoredMemory.Name || CacheOf(target, hierarchy) is not null;

    /// <summary>Every array of a machine, also in caches that hold no real bits yet.</summary>
    public static List<FaultTargetShape> Shapes(
        Hierarchy hierarchy, IBackingStore memory, IEnumerable<IFaultTarget> core)
    {
        var log = new FaultLog(hierarchy.Clock);
        var last = new StoredMemory(memory, memory.Ranges, log);
        List<FaultTargetShape> shapes = [];
        foreach (Cache cache in hierarchy.Caches)
        {
            bool heldBits = cache.Bits is not null;
            StoredBits bits = cache.Bits ?? StoredBits.Attach(cache, last, log);
            shapes.AddRange(bits.FaultTargets.Select(target => target.Shape));
            if (!heldBits)
            {
                bits.Detach();
            }
        }

        return [.. shapes, last.Shape, .. core.Select(target => target.Shape)];
    }

    public static InputException Unknown(string target, List<FaultTargetShape> known) => new(
        $"This machine has no bit array '{target}'."
        + Suggestion.WithChoices(target, known.ConvertAll(shape => shape.Name)));
}
