namespace Spear2Emu.Caches.Replacement;

/// <summary>
/// The ways of each set from oldest to newest. Each set is a ring, so a step costs the same for 2 ways as for 65,536.
/// </summary>
internal sealed class WayOrder
{
    private readonly int _ways;
    private readonly int[] _oldest;
    private readonly (int Older, int Newer)[] _links;

    public WayOrder(int sets, int ways)
    {
        _ways = ways;
        _oldest = new int[sets];
        _links = new (int, int)[sets * ways];
        for (int frame = 0; frame < _links.Length; frame++)
        {
            _links[frame] = ((frame + ways - 1) % ways, (frame + 1) % ways);
        }
    }

    /// <summary>What hardware would need: a rank for each way.</summary>
    public long StorageBits => (long)_links.Length * CacheGeometry.BitsFor(_ways);

    public int Oldest(int set) => _oldest[set];

    /// <summary>The oldest among <paramref name="candidates"/>, which are ascending.</summary>
    public int Oldest(int set, ReadOnlySpan<int> candidates)
    {
        int way = _oldest[set];
        while (candidates.Length < _ways && candidates.BinarySearch(way) < 0)
        {
            way = Newer(set, way);
        }

        return way;
    }

    /// <summary>The next in age; the oldest follows the newest.</summary>
    public int Newer(int set, int way) => _links[(set * _ways) + way].Newer;

    public IEnumerable<int> OldestFirst(int set)
    {
        for (int count = 0, way = _oldest[set]; count < _ways; count++, way = Newer(set, way))
        {
            yield return way;
        }
    }

    public void MakeNewest(int set, int way)
    {
        Span<(int Older, int Newer)> ring = _links.AsSpan(set * _ways, _ways);
        int oldest = _oldest[set];
        int newest = ring[oldest].Older;
        if (way == oldest)
        {
            _oldest[set] = ring[way].Newer;
        }
        else if (way != newest)
        {
            (int older, int newer) = ring[way];
            (ring[older].Newer, ring[newer].Older) = (newer, older);
            ring[way] = (newest, oldest);
            (ring[newest].Newer, ring[oldest].Older) = (way, way);
        }
    }
}
