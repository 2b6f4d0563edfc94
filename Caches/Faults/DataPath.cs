using Spear2Emu.Caches.Combinations;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// All that holds real bits while a cache, or memory, is under fault injection: that one, and the caches between it
/// and the core, which may keep wrong bytes that it gave them. An exclusive cache right below joins them, since it
/// keeps their clean victims. Whatever else lies below is fault-free, and acts as one memory.
/// </summary>
internal sealed class DataPath
{
    private readonly Hierarchy _hierarchy;
    private readonly IBackingStore _backing;
    private readonly ICanMisnameLines[] _namers;
    private readonly Wire? _fetchWire;
    private readonly Wire? _dataWire;

    // From memory towards the core.
    private readonly List<StoredBits> _levels = [];

    /// <summary>Attaches to a hierarchy that is still empty.</summary>
    /// <param name="target">Null for memory.</param>
    /// <param name="ranges">The part of memory that faults can strike, if not all of it.</param>
    public DataPath(Hierarchy hierarchy, Cache? target, IBackingStore memory, AddressRanges? ranges = null)
    {
        _hierarchy = hierarchy;
        _backing = memory;
        Owner = target?.Name ?? StoredMemory.Name;
        Log = new FaultLog(hierarchy.Clock) { FollowsEveryAccess = target is null };
        Memory = new StoredMemory(memory, ranges ?? memory.Ranges, Log);
        DataStage below = Memory;
        foreach (Cache cache in CachesWithBits(hierarchy, target).Reverse())
        {
            RefuseObstacles(cache, isTarget: cache == target);
            StoredBits level = StoredBits.Attach(cache, below, Log);
            _levels.Add(level);
            below = cache.Description.IsFirstLevel ? below : level;
        }

        Target = target?.Bits;
        _namers = target?.Mechanisms.OfRole<ICanMisnameLines>() ?? [];
        Array.ForEach(_namers, namer => namer.Log = Log);
        Wire? shared = (below as StoredBits)?.Wire;
        _fetchWire = hierarchy.Instructions.Cache?.Bits?.Wire ?? shared;
        _dataWire = hierarchy.Data.Cache?.Bits?.Wire ?? shared;
    }

    /// <summary>The name of the cache under injection, or "memory".</summary>
    public string Owner { get; }

    public FaultLog Log { get; }

    /// <summary>Null if the faults are in memory.</summary>
    public StoredBits? Target { get; }

    public StoredMemory Memory { get; }

    public IEnumerable<IFaultTarget> FaultTargets => ((DataStage?)Target ?? Memory).FaultTargets;

    public bool AwaitsDetection => Target?.AwaitsDetection == true;

    private bool IsDamaged => Target is null ? Memory.IsDamaged : Target.IsDamaged || Target.HasDamagedBuffer;

    private bool MayMisname => Array.Exists(_namers, namer => namer.MayMisname);

    /// <summary>Call it after a fetch has been served.</summary>
    /// <returns>Where the core finds the word; null if it reads code memory itself.</returns>
    public Wire? AfterFetch(ulong address, int sizeBytes) => _fetchWire ?? NoteUncached(
        new Access(AccessKind.Fetch, address, sizeBytes, address, Log.Cycle));

    /// <summary>Call it before a load or store is served.</summary>
    /// <returns>Where the core puts or finds the bytes; null if it uses data memory itself.</returns>
    public Wire? BeforeData(AccessKind kind, ulong address, int sizeBytes, ulong pc) =>
        _dataWire ?? NoteUncached(new Access(kind, address, sizeBytes, pc, Log.Cycle));

    /// <summary>Lets what goes on between accesses catch up with the cycle of a flip.</summary>
    public void BeforeFlip(ulong cycle)
    {
        Log.FlipCycle = cycle;
        Target?.Guarded?.ScrubUntil(cycle);
    }

    /// <summary>Gives the bytes that loads would find.</summary>
    public void Peek(ulong address, Span<byte> bytes)
    {
        _backing.Read(address, bytes);
        foreach (StoredBits level in _levels.Where(level => ServesData(level.Cache)))
        {
            level.OverlayAll(address, bytes);
        }
    }

    /// <summary>
    /// Whether nothing that is left of the fault can be met by a program that uses only the given lines.
    /// </summary>
    public bool IsHarmless(IReadOnlySet<ulong> linesInUse) =>
        !MayMisname && (Target?.IsHarmless(linesInUse) ?? !Memory.IsDamaged);

    /// <summary>
    /// Whether the caches agree with one another and with memory again, rightly or wrongly. From such a state, caches
    /// that keep only tags behave exactly as these would.
    /// </summary>
    public bool IsCoherent() =>
        !AwaitsDetection && (Log.Has(FaultEventKind.Escaped) || !IsDamaged) && !MayMisname
        && _levels.TrueForAll(level => level.Stages.All(stage => IsCoherent(level.Cache, stage)));

    /// <summary>Checks every line of the damaged cache, as the end of a run does.</summary>
    /// <returns>The unrecoverable error that it finds, if any.</returns>
    public UnrecoverableErrorException? End()
    {
        try
        {
            Log.Current = null;
            Array.ForEach(Target?.Stages ?? [], stage => stage.End());
            return null;
        }
        catch (UnrecoverableErrorException error)
        {
            return error;
        }
    }

    /// <summary>Moves the dirty bytes to memory, which then is as the program sees it, and detaches.</summary>
    public void Collapse()
    {
        foreach (StoredBits level in _levels)
        {
            foreach (HeldBytes held in level.Stages.SelectMany(stage => stage.Contents).Where(held => held.IsDirty))
            {
                _backing.Write(held.Address, held.Bytes.Span);
            }

            level.Detach();
        }
    }

    /// <returns>From the core outwards.</returns>
    private static IEnumerable<Cache> CachesWithBits(Hierarchy hierarchy, Cache? target)
    {
        Cache? last = target;
        while (last is not null && hierarchy.Caches.FirstOrDefault(cache =>
            cache.Description.Level == last.Description.Level + 1
            && cache.Description.Settings.Inclusion == Inclusion.Exclusive) is { } exclusive)
        {
            last = exclusive;
        }

        return hierarchy.Caches.Where(
            cache => last is null || cache == last || cache.Description.Level < last.Description.Level);
    }

    private void RefuseObstacles(Cache cache, bool isTarget)
    {
        Type[] traits = isTarget ? [typeof(INeedsRealBits), typeof(IStrikesTags)] : [typeof(INeedsRealBits)];
        var injection = new Feature($"Fault injection into {Owner}", traits) { Cache = cache.Description };
        CombinationChecker.Check([injection, .. Feature.Of(cache.Description)]);
    }

    private Wire? NoteUncached(in Access access)
    {
        if (Target is null)
        {
            Log.Current = access;
            Memory.NoteTransfer(access.Address, access.SizeBytes, access.IsWrite);
        }

        return null;
    }

    private bool ServesData(Cache cache) => cache.Description.HoldsBothSides || cache == _hierarchy.Data.Cache;

    private bool IsCoherent(Cache cache, CopyingStage stage)
    {
        bool servesFetches = cache.Description.HoldsBothSides || cache == _hierarchy.Instructions.Cache;
        Span<byte> line = stackalloc byte[cache.Geometry.LineBytes];
        foreach (HeldBytes held in stage.Contents)
        {
            if (!_backing.IsReachable(held.Address, servesFetches, ServesData(cache)))
            {
                continue;
            }

            Span<byte> below = line[..held.Bytes.Length];
            stage.Below.Peek(held.Address, below);
            bool agrees = held.IsDirty ? _backing.IsWritable(held.Address) : below.SequenceEqual(held.Bytes.Span);
            if (!agrees || held.IsAmbiguous)
            {
                return false;
            }
        }

        return true;
    }
}
