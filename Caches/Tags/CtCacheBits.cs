using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Tags;

/// <summary>
/// The arrays of a CT-Cache as faults see them. The controller names each line by its full address, which the hardware
/// does not keep: there a line is whatever its delta tag and the entries that own its subarray say. Without a fault the
/// two agree. With one, <see cref="ShowTags"/> makes the controller find what the hardware would.
/// </summary>
internal sealed class CtCacheBits : IHasFaultTargets, ICanMisnameLines
{
    private const int CounterBits = 16;

    // No line's number has this bit, so a name with it matches no lookup.
    private const ulong Hidden = 1UL << 63;

    private readonly Cache _cache;
    private readonly GlobalTagTable _table;
    private readonly SubarrayPool _pool;
    private readonly int _regionShift;
    private readonly IFaultTarget[] _targets;

    public CtCacheBits(CacheContext cache, GlobalTagTable table, SubarrayPool pool, CtPlacement placement)
    {
        (_cache, _table, _pool) = (cache.Cache, table, pool);
        _regionShift = cache.Geometry.AddressWidth - cache.Geometry.LineShift;
        _targets =
        [
            new EntryBits(cache, table.Entries),
            new SubarrayBits(cache, pool),
            new RecencyBits(cache, placement.Recency),
        ];
    }

    public IEnumerable<IFaultTarget> FaultTargets => _targets;

    /// <summary>The global tag table, and each subarray's own state.</summary>
    public long TableBits => _targets[..2].Sum(target => (long)target.Shape.Rows * target.Shape.Bits);

    public FaultLog? Log { get; set; }

    public bool MayMisname
    {
        get
        {
            GttEntry[] valid = Array.FindAll(_table.Entries, entry => entry.IsValid);
            ILookup<int, ulong> regions = valid
                .SelectMany(entry => entry.Subarrays, (entry, subarray) => (subarray, entry.SharedTag))
                .ToLookup(pair => pair.subarray, pair => pair.SharedTag);
            return valid.DistinctBy(entry => entry.SharedTag).Count() < valid.Length
                || Enumerable.Range(0, _cache.Geometry.Ways).Any(way => !IsSound(way, [.. regions[way]]));
        }
    }

    /// <summary>Call it before the controller looks the access up.</summary>
    public void ShowTags(GttEntry entry, in Access access)
    {
        if (Log is null)
        {
            return;
        }

        ulong line = access.Address >> _cache.Geometry.LineShift;
        int set = (int)line & (_cache.Geometry.Sets - 1);
        int match = MatchDelta(entry, set, line);
        if (match >= 0 && _cache.Tags[set, match] != line)
        {
            Note(access.IsPrefetch ? FaultEventKind.Noted : FaultEventKind.Escaped, access,
                $"false hit: the global tag table passed off the line at 0x{AddressIn(set, match):x} as this one");
            _cache.Tags.Corrupt(_cache.Geometry.FrameOf(set, match), line);
        }

        while (_cache.Tags.Find(set, line) is >= 0 and int lost && lost != match)
        {
            Note(FaultEventKind.Noted, access, "false miss: the global tag table no longer leads to the line");
            _cache.Tags.Corrupt(_cache.Geometry.FrameOf(set, lost), line | Hidden);
        }
    }

    private int MatchDelta(GttEntry entry, int set, ulong line)
    {
        foreach (int subarray in entry.Subarrays)
        {
            ulong held = _cache.Tags[set, subarray];
            if (held != TagStore.Empty && ((held ^ line) & ((1UL << _regionShift) - 1)) == 0)
            {
                return subarray;
            }
        }

        return -1;
    }

    private ulong AddressIn(int set, int subarray) => _cache.Tags[set, subarray] << _cache.Geometry.LineShift;

    private void Note(FaultEventKind kind, in Access access, string text)
    {
        Log!.Current = access;
        Log.Add(kind, lineWasDirty: false, text);
    }

    /// <param name="regions">The shared tags of the entries that own it.</param>
    private bool IsSound(int subarray, ulong[] regions) => regions.Length == (_pool.IsAllocated[subarray] ? 1 : 0)
        && Enumerable.Range(0, _cache.Geometry.Sets).Select(set => _cache.Tags[set, subarray])
            .All(line => line == TagStore.Empty || regions.Contains(line >> _regionShift));

    /// <summary>In the order of the paper's figure 3: valid, shared tag, mask, two counters, privilege.</summary>
    private sealed class EntryBits(CacheContext cache, GttEntry[] entries) : IFaultTarget
    {
        private readonly int _regionShift = cache.Geometry.AddressWidth;
        private readonly int _subarrays = cache.Ways;
        private readonly int _sharedBits = cache.Cache.Description.Settings.AddressBits - cache.Geometry.AddressWidth;
        private readonly string _name = $"{cache.Key}.gtt";

        private enum Field
        {
            Valid,
            SharedTag,
            Mask,
            Accesses,
            Replacements,
            Privilege,
        }

        public FaultTargetShape Shape => new(_name, "entry", entries.Length, Widths.Sum());

        private int[] Widths => [1, _sharedBits, _subarrays, CounterBits, CounterBits, 1];

        public Holding Describe(int row, int bit)
        {
            (Field field, int inField) = Locate(bit);
            string part = field switch
            {
                Field.Valid => "the valid bit",
                Field.SharedTag => "the shared tag",
                Field.Mask => $"the mask bit for subarray {inField}",
                Field.Accesses => "the access counter",
                Field.Replacements => "the replacement counter",
                _ => "the privilege bit",
            };
            ulong region = entries[row].SharedTag << _regionShift;
            return entries[row].IsValid
                ? new Holding($"{part} of the entry for the region at 0x{region:x}", region)
                : new Holding($"{part} of an unused entry");
        }

        public void Flip(int row, int bit)
        {
            (GttEntry entry, (Field field, int inField)) = (entries[row], Locate(bit));
            switch (field)
            {
                case Field.Valid:
                    entry.IsValid ^= true;
                    break;
                case Field.SharedTag:
                    entry.SharedTag ^= 1UL << inField;
                    break;
                case Field.Mask:
                    entry.ToggleMaskBit(inField);
                    break;
                case Field.Accesses:
                    entry.Accesses ^= (ushort)(1 << inField);
                    break;
                case Field.Replacements:
                    entry.Replacements ^= (ushort)(1 << inField);
                    break;
                default:
                    entry.IsPrivileged ^= true;
                    break;
            }
        }

        private (Field Field, int Bit) Locate(int bit)
        {
            (int[] widths, int field) = (Widths, 0);
            for (; bit >= widths[field]; field++)
            {
                bit -= widths[field];
            }

            return ((Field)field, bit);
        }
    }

    /// <summary>The allocated bit, then the hit counter.</summary>
    private sealed class SubarrayBits(CacheContext cache, SubarrayPool pool) : IFaultTarget
    {
        public FaultTargetShape Shape { get; } = new($"{cache.Key}.subarrays", "subarray", cache.Ways, 1 + CounterBits);

        public Holding Describe(int row, int bit) => new(
            $"the {(bit == 0 ? "allocated bit" : "hit counter")} of a {(pool.IsAllocated[row] ? "used" : "free")} "
            + "subarray");

        public void Flip(int row, int bit)
        {
            pool.IsAllocated[row] ^= bit == 0;
            pool.Hits[row] ^= (ushort)(1 << bit >> 1);
        }
    }

    private sealed class RecencyBits(CacheContext cache, byte[] recency) : IFaultTarget
    {
        private readonly Cache _cache = cache.Cache;

        public FaultTargetShape Shape { get; } =
            FaultTargetShape.PerFrame($"{cache.Key}.mru", cache.Geometry, CtPlacement.MruBits);

        public Holding Describe(int row, int bit) => StoredBits.DescribeFrame(_cache, row, "an MRU bit");

        public void Flip(int row, int bit) => recency[row] ^= (byte)(1 << bit);
    }
}
