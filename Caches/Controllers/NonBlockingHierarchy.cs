using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;

namespace Spear2Emu.Caches.Controllers;

/// <summary>Non-blocking caches with the FIFOs, the arbiters and the clocks between them.</summary>
internal sealed class NonBlockingHierarchy
{
    private readonly Clock _clock;
    private readonly NonBlockingCache[] _all;
    private readonly NonBlockingCache[] _firstLevel;
    private readonly SharedLevel[] _sharedLevels;
    private ulong _cycle;

    public NonBlockingHierarchy(Hierarchy hierarchy)
    {
        _clock = hierarchy.Clock;
        _all = [.. hierarchy.Caches.Select(ControllerOf)];
        _firstLevel = _all[..hierarchy.Caches.Count(cache => cache.Description.IsFirstLevel)];
        _sharedLevels = new SharedLevel[_all.Length - _firstLevel.Length];
        NonBlockingCache[] above = _firstLevel;
        for (int i = 0; i < _sharedLevels.Length; i++)
        {
            NonBlockingCache cache = _all[_firstLevel.Length + i];
            _sharedLevels[i] = new SharedLevel(cache, above);
            above = [cache];
        }

        Instructions = ControllerOf(hierarchy.Instructions.Cache!);
        Data = ControllerOf(hierarchy.Data.Cache!);
        Array.ForEach(_all, cache => cache.Outbox.IsCatching = true);
    }

    public NonBlockingCache Instructions { get; }

    /// <summary>The same as <see cref="Instructions"/> if the L1 is unified.</summary>
    public NonBlockingCache Data { get; }

    public bool IsIdle
    {
        get
        {
            bool isIdle = Instructions.IsIdle && Data.IsIdle;
            foreach (SharedLevel level in _sharedLevels)
            {
                isIdle = isIdle && level.IsIdle;
            }

            return isIdle;
        }
    }

    /// <summary>Runs up to the point in a cycle at which the core makes its requests.</summary>
    public void AdvanceTo(ulong cycle)
    {
        foreach (NonBlockingCache cache in _all)
        {
            cache.Cycles.Add(cycle - _cycle);
        }

        while (_cycle < cycle && !IsIdle)
        {
            // These caches work while the core waits, and whatever measures time has to see when.
            _cycle++;
            _clock.Cycle = _cycle;
            foreach (NonBlockingCache cache in _firstLevel)
            {
                cache.Tick(_cycle);
            }

            foreach (SharedLevel level in _sharedLevels)
            {
                level.Tick(_cycle);
            }
        }

        _cycle = cycle;
        _clock.Cycle = cycle;
    }

    /// <summary>Call it once they are idle for good. They then serve an untimed flush as blocking caches do.</summary>
    public void End() => Array.ForEach(_all, cache => cache.Outbox.IsCatching = false);

    private static NonBlockingCache ControllerOf(Cache cache) => cache.Mechanisms.HolderOf<NonBlockingCache>()!;
}
