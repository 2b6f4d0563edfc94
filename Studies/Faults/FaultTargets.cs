using Spear2Emu.Caches;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;

namespace Spear2Emu.Studies.Faults;

/// <summary>Finds the named bit arrays of a run.</summary>
internal static class FaultTargets
{
    /// <summary>The cache that an array belongs to; null for the core's.</summary>
    public static Cache? CacheOf(string target, Hierarchy hierarchy) =>
        hierarchy.Caches.FirstOrDefault(cache => target.StartsWith(cache.Name + ".", StringComparison.Ordinal));

    /// <summary>
    /// Makes the caches that faults in an array can affect hold real bits. The run must not have started.
    /// </summary>
    public static void Prepare(IFaultSubject subject, string target)
    {
        if (CacheOf(target, subject.Hierarchy) is { } cache)
        {
            subject.DataPath ??= new DataPath(subject.Hierarchy, cache, subject.Memory);
        }
    }

    public static IFaultTarget Find(IFaultSubject subject, string target) =>
        (subject.DataPath?.Target.FaultTargets ?? []).Concat(subject.Simulation?.CoreFaultTargets ?? [])
            .FirstOrDefault(candidate => candidate.Shape.Name == target)
        ?? throw new InputException(
            $"This machine has no bit array '{target}'.{Suggestion.WithChoices(target, NamesIn(subject))}");

    private static List<string> NamesIn(IFaultSubject subject) =>
    [
        .. subject.Hierarchy.Caches
            .SelectMany(
                cache => new StoredBits(cache, subject.Memory, new FaultLog(subject.Hierarchy.Clock)).FaultTargets)
            .Concat(subject.Simulation?.CoreFaultTargets ?? [])
            .Select(target => target.Shape.Name),
    ];
}
