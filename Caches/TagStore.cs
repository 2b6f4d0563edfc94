using System.Runtime.CompilerServices;

namespace Spear2Emu.Caches;

/// <summary>Which line each frame holds. A line is named by its number: its address divided by the line size.</summary>
internal sealed class TagStore
{
    public const ulong Empty = ulong.MaxValue;

    // Beyond this, a hash table beats comparing every tag.
    private const int MostWaysToScan = 32;

    private readonly int _ways;
    private readonly ulong[] _lines;

    // For each set, a way below which none is empty.
    private readonly int[] _firstEmptyWay;
    private Dictionary<ulong, int>? _wayOfLine;

    public TagStore(int sets, int ways)
    {
        _ways = ways;
        _lines = new ulong[sets * ways];
        Array.Fill(_lines, Empty);
        _firstEmptyWay = new int[sets];
        _wayOfLine = ways > MostWaysToScan ? [] : null;
    }

    public ulong this[int set, int way] => _lines[(set * _ways) + way];

    public ulong this[int frame] => _lines[frame];

    /// <returns>The lowest way that holds the line, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int set, ulong line)
    {
        if (_ways == 1)
        {
            return _lines[set] == line ? 0 : -1;
        }

        return _wayOfLine is null ? _lines.AsSpan(set * _ways, _ways).IndexOf(line)
            : _wayOfLine.TryGetValue(line, out int way) ? way
            : -1;
    }

    /// <returns>The lowest empty way, or -1.</returns>
    public int FindEmpty(int set)
    {
        ref int way = ref _firstEmptyWay[set];
        while (way < _ways && this[set, way] != Empty)
        {
            way++;
        }

        return way < _ways ? way : -1;
    }

    /// <summary>What a fault does. Two ways may then claim one line, which only a scan can cope with.</summary>
    public void Corrupt(int frame, ulong line)
    {
        _wayOfLine = null;
        _lines[frame] = line;
    }

    public void Put(int set, int way, ulong line)
    {
        ref ulong held = ref _lines[(set * _ways) + way];
        _wayOfLine?.Remove(held);
        held = line;
        if (line == Empty)
        {
            _firstEmptyWay[set] = Math.Min(_firstEmptyWay[set], way);
        }
        else
        {
            _wayOfLine?.Add(line, way);
        }
    }
}
