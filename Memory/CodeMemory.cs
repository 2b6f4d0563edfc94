using System.Runtime.CompilerServices;

namespace Spear2Emu.Memory;

/// <summary>Instructions by index. It is sparse, since boot loaders sit at index 0x20000000.</summary>
internal sealed class CodeMemory
{
    /// <summary>What <see cref="Read"/> gives where nothing was loaded.</summary>
    public const int NoCode = -1;

    private const int PageShift = 10;
    private const int PageWords = 1 << PageShift;

    // Bounds what a runaway program can allocate through the programmer module.
    private const int MaxPages = 1 << 16;

    private readonly Dictionary<uint, int[]> _pages = [];
    private readonly HashSet<uint> _watched = [];
    private uint _lastPageNumber = uint.MaxValue;
    private int[]? _lastPage;

    /// <summary>Every loaded word, in no particular order.</summary>
    public IEnumerable<ushort> Words =>
        _pages.Values.SelectMany(page => page).Where(word => word != NoCode).Select(word => (ushort)word);

    /// <summary>The runs of indices that hold code.</summary>
    public IEnumerable<(uint First, int Count)> LoadedRuns
    {
        get
        {
            foreach ((uint number, int[] page) in _pages)
            {
                for (int start = 0, end; start < PageWords; start = end + 1)
                {
                    end = Array.IndexOf(page, NoCode, start) is >= 0 and int gap ? gap : PageWords;
                    if (end > start)
                    {
                        yield return ((number << PageShift) + (uint)start, end - start);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Grows when a watched word is overwritten, so that an engine knows that its decoded copies are stale.
    /// </summary>
    public ulong Version { get; private set; }

    /// <summary>Makes engines decode the code anew, although no word has changed.</summary>
    public void MarkStale() => Version++;

    /// <summary>A hash of all writes so far, which tells whether two copies of a memory still agree.</summary>
    public ulong History { get; private set; }

    public int ReadAndWatch(uint index)
    {
        _watched.Add(index);
        return Read(index);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(uint index)
    {
        if (index >> PageShift != _lastPageNumber)
        {
            _pages.TryGetValue(_lastPageNumber = index >> PageShift, out _lastPage);
        }

        return _lastPage is null ? NoCode : _lastPage[index % PageWords];
    }

    public void Write(uint index, ushort word)
    {
        if (!_pages.TryGetValue(index >> PageShift, out int[]? page))
        {
            if (_pages.Count == MaxPages)
            {
                throw new GuestFaultException($"code memory is full at {MaxPages * PageWords} instructions");
            }

            _pages[index >> PageShift] = page = new int[PageWords];
            Array.Fill(page, NoCode);
            _lastPageNumber = uint.MaxValue;
        }

        page[index % PageWords] = word;
        History = (ulong.RotateLeft(History, 23) + ((ulong)index << 16) + word + 1) * 0x9E3779B97F4A7C15;
        if (_watched.Contains(index))
        {
            _watched.Clear();
            Version++;
        }
    }
}
