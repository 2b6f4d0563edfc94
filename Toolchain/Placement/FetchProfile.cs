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

    private readonly long[] _starts = [.. sections.Select(section => section.Address)];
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
            int section = _starts.AsSpan().BinarySearch(_start);
            for (section = section < 0 ? ~section - 1 : section; section + 1 < _starts.Length && _starts[section + 1] == _start;)
            {
                // Empty sections share their address with the next.
                section++;
            }

            _windows[^1].Add(new FetchSpan(section, _start - (section < 0 ? 0 : _starts[section]), (int)(_end - _start)));
        }

        _start = _end;
    }
}
