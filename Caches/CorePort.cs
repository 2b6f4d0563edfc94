using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>Which of the core's accesses have a fixed cost and change nothing, and so need only be counted.</summary>
internal enum Shortcut
{
    None,

    /// <summary>Hits on the line used last in its set: reads, and writes if that line is dirty already.</summary>
    RepeatedHits,

    /// <summary>Every one, since they go straight to memory.</summary>
    All,
}

/// <summary>The core's way into the hierarchy, for instructions or for data.</summary>
internal sealed class CorePort
{
    private readonly Bus _nextLevel;

    /// <param name="ignoresTime">Whether no cache would notice if stalls were added up late.</param>
    /// <param name="uncachedCycles">What an access costs without an L1, if that never varies.</param>
    public CorePort(Cache? cache, Bus nextLevel, bool ignoresTime, int? uncachedCycles)
    {
        (Cache, _nextLevel) = (cache, nextLevel);
        (FastFrameHits, WatchedHits) =
            cache is null ? default : (FastFrameHits.For(cache), WatchedHits.For(cache));
        if (cache is null)
        {
            (Shortcut, ShortcutCycles) = uncachedCycles is { } cycles ? (Shortcut.All, cycles) : (Shortcut.None, 0);
        }
        else if (cache.Mechanisms.IgnoreRepeatedHits && (ignoresTime || cache.HitCycles == 0))
        {
            (Shortcut, ShortcutCycles) = (Shortcut.RepeatedHits, cache.HitCycles);
        }
    }

    public Cache? Cache { get; }

    public Shortcut Shortcut { get; }

    /// <summary>The stall of each access that the shortcut covers.</summary>
    public int ShortcutCycles { get; }

    /// <summary>A bound on the stall of one access by the core.</summary>
    public long WorstCaseCycles => ((IMemoryPort?)Cache ?? _nextLevel).WorstCaseCycles(sizeof(uint));

    public FastFrameHits? FastFrameHits { get; }

    public WatchedHits? WatchedHits { get; }

    /// <summary>Whether one of those two may be used for aligned accesses, and takes no time.</summary>
    public bool HasFreeHits =>
        (FastFrameHits?.IsUsable ?? WatchedHits?.IsUsable) == true
        && Cache is { HitCycles: 0, Geometry.LineBytes: >= sizeof(uint) };

    /// <summary>A port that reaches no cache and never stalls.</summary>
    public static CorePort Free(Hierarchy hierarchy) =>
        new(cache: null, new Bus(hierarchy.Memory), ignoresTime: true, uncachedCycles: 0);

    /// <returns>The stall in cycles.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Serve(AccessKind kind, ulong address, int sizeBytes, ulong pc, ulong cycle) =>
        Cache?.Plain is { } plain && plain.FitsOneLine(address, sizeBytes)
            ? plain.Serve(address, sizeBytes, kind == AccessKind.Write, isTransfer: false)
            : Shortcut == Shortcut.All ? ShortcutCycles
            : ServeWithHooks(kind, address, sizeBytes, pc, cycle);

    /// <summary>Serves a request that has traits, and so takes no short cut.</summary>
    public int Serve(in Access access) => Cache is null ? _nextLevel.Serve(access) : Cache.Serve(access);

    /// <summary>Counts accesses that <see cref="Shortcut"/> covers.</summary>
    /// <returns>Their stall in cycles.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong CountShortcuts(ulong reads, ulong writes)
    {
        Cache?.Counters.Reads.Add(reads);
        Cache?.Counters.Writes.Add(writes);
        return (reads + writes) * (ulong)ShortcutCycles;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int ServeWithHooks(AccessKind kind, ulong address, int sizeBytes, ulong pc, ulong cycle)
    {
        bool isWrite = kind == AccessKind.Write;
        if (FastFrameHits is { IsUsable: true } hits
            && (address ^ (address + (ulong)sizeBytes - 1)) < (ulong)Cache!.Geometry.LineBytes
            && hits.TryServe(address, isWrite, cycle))
        {
            (isWrite ? Cache.Counters.Writes : Cache.Counters.Reads).Add();
            return Cache.HitCycles;
        }

        return Serve(new Access(kind, address, sizeBytes, pc, cycle));
    }
}
