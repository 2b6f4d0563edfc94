using Spear2Emu.Loader;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain.Placement;

/// <summary>Consecutive fetches, given by their place in a section so that they can move with it.</summary>
/// <param name="Section">An index into the profile's sections; -1 for code that cannot move.</param>
internal readonly record struct FetchSpan(int Section, long OffsetBytes, int SizeBytes);

/// <summary>The order in which a run fetched its code. Of a long run, it keeps evenly spaced windows.</summary>
/// <param name="sections">As they were linked for the run, in address order.</param>
internal sealed class FetchProfile(IReadOnlyList<Section> sections)
{
    private const int WindowSpans = 512;
    private const int MaxWindows = 128;

    private readonly Part[] _parts = [.. sections.Select((section, index) => new Part((uint)section.Address, index))];
    private List<List<FetchSpan>> _windows = [];
    private long _stride = 1;
    private long _spans;
    private long _start;
    private long _end;

    public IReadOnlyList<Section> Sections => sections;

    public void Add(long address, int sizeBytes)
    {
        if (address != _end || _end - _start > ushort.MaxValue)
        {
            CloseSpan();
            _start = address;
        }

        _end = address + sizeBytes;
    }

    public FetchSpan[] Finish()
    {
        CloseSpan();
        return [.. _windows.SelectMany(window => window)];
    }

    private void CloseSpan()
    {
        if (_start == _end)
        {
            return;
        }

        (long window, long position) = Math.DivRem(_spans++, WindowSpans);
        if (position == 0 && window == MaxWindows * _stride)
        {
            (_windows, _stride) = ([.. _windows.Where((_, index) => index % 2 == 0)], 2 * _stride);
        }

        if (window % _stride == 0)
        {
            _windows.AddRange(position == 0 ? [[]] : []);
            Part? part = SortedSearch.LastAtOrBefore(_parts, (uint)_start, each => each.Address);
            _windows[^1].Add(new FetchSpan(part?.Section ?? -1, _start - (part?.Address ?? 0), (int)(_end - _start)));
        }

        _start = _end;
    }

    private sealed record Part(uint Address, int Section);
}
