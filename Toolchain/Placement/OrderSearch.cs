using System.Numerics;
using Spear2Emu.Toolchain.Linking;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain.Placement;

/// <summary>
/// Looks for the order of sections under which a profile misses least in an LRU cache. It takes the sections that ran,
/// busiest first, and moves each to its best place; those that never ran serve as gaps. The first section stays first.
/// </summary>
internal sealed class OrderSearch(FetchProfile profile, int sets, int ways, int lineBytes)
{
    private const int MaxPlaces = 48;

    // Lines looked up, over all trials. It bounds the search at a second or two, and the same on every host.
    private const long Effort = 400_000_000;

    private readonly FetchSpan[] _spans = profile.Finish();
    private readonly long[] _addresses = new long[profile.Sections.Count];
    private readonly long[] _lines = new long[sets * ways];
    private readonly int _lineShift = BitOperations.Log2((uint)lineBytes);
    private long _effortSpent;

    /// <returns>Indices into the profile's sections.</returns>
    public List<int> Run(CancellationToken cancellation)
    {
        List<int> busiest =
        [
            .. _spans.Where(span => span.Section > 0)
                .AggregateBy(span => span.Section, 0L, (bytes, span) => bytes + span.SizeBytes)
                .OrderByDescending(use => use.Value).Select(use => use.Key),
        ];
        List<int> order = [.. Enumerable.Range(0, _addresses.Length)];
        long fewest = Misses(order);
        void Try(List<int> candidate)
        {
            if (_effortSpent < Effort && !cancellation.IsCancellationRequested && Misses(candidate) is long misses
                && misses < fewest)
            {
                (order, fewest) = (candidate, misses);
            }
        }

        // Packed together, the busy code has no conflicts at all if it fits.
        Try([.. busiest.Prepend(0).Union(order)]);
        for (long before = long.MaxValue; fewest < before;)
        {
            before = fewest;
            foreach (int section in busiest)
            {
                List<int> others = [.. order.Where(other => other != section)];
                int step = 1 + (others.Count / MaxPlaces);
                for (int place = 1; place <= others.Count; place++)
                {
                    if (place % step == 0 || busiest.Take(MaxPlaces).Contains(others[place - 1]))
                    {
                        Try([.. others[..place], section, .. others[place..]]);
                    }
                }
            }
        }

        return order;
    }

    private long Misses(List<int> order)
    {
        long end = profile.Sections[0].Address;
        foreach (int index in order)
        {
            Section section = profile.Sections[index];
            _addresses[index] = Layout.RoundUp(end, section.Alignment);
            end = _addresses[index] + section.End - section.Address;
        }

        Array.Fill(_lines, -1);
        _effortSpent += _lines.Length + order.Count;
        long misses = 0;
        foreach (FetchSpan span in _spans)
        {
            long start = span.OffsetBytes + (span.Section < 0 ? 0 : _addresses[span.Section]);
            for (long line = start >> _lineShift; line <= (start + span.SizeBytes - 1) >> _lineShift; line++)
            {
                misses += Touch(line) ? 0 : 1;
            }
        }

        return misses;
    }

    /// <returns>Whether the line was held. Each set is kept with its newest line first.</returns>
    private bool Touch(long line)
    {
        Span<long> set = _lines.AsSpan(((int)line & (sets - 1)) * ways, ways);
        _effortSpent++;
        if (set[0] == line)
        {
            return true;
        }

        int way = set.IndexOf(line);
        set[..(way < 0 ? ways - 1 : way)].CopyTo(set[1..]);
        set[0] = line;
        _effortSpent += 2 + (ways / 8);
        return way >= 0;
    }
}
