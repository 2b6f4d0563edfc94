using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>
/// For how many cycles each byte has been exposed. A clock runs while its line is in the vulnerable cache, and stands
/// still in the memory below, which keeps those of the lines that were written back.
/// </summary>
internal sealed class ByteClocks(CacheGeometry geometry, Clock clock)
{
    private readonly int _lineBytes = geometry.LineBytes;

    // The cycle at which each byte's clock would have shown 0.
    private readonly long[] _zeroAt = new long[geometry.SizeBytes];
    private readonly Dictionary<ulong, long[]> _saved = [];

    private long Now => (long)clock.Cycle;

    public void Resume(int frame, ulong lineAddress)
    {
        Restart(frame, 0, _lineBytes);
        if (_saved.TryGetValue(lineAddress, out long[]? saved))
        {
            for (int offset = 0; offset < _lineBytes; offset++)
            {
                Add(frame, offset, saved[offset]);
            }
        }
    }

    public void Read(int frame, Span<long> clocks)
    {
        for (int offset = 0; offset < _lineBytes; offset++)
        {
            clocks[offset] = Now - _zeroAt[(frame * _lineBytes) + offset];
        }
    }

    public void Restart(int frame, int offset, int bytes) =>
        _zeroAt.AsSpan((frame * _lineBytes) + offset, bytes).Fill(Now);

    public void Add(int frame, int offset, long cycles) => _zeroAt[(frame * _lineBytes) + offset] -= cycles;

    public void Save(int frame, ulong lineAddress)
    {
        _saved[lineAddress] = _saved.GetValueOrDefault(lineAddress) ?? new long[_lineBytes];
        Read(frame, _saved[lineAddress]);
    }

    /// <summary>Bytes within one line have new values, so what memory's copy has suffered no longer counts.</summary>
    public void Forget(ulong address, int bytes)
    {
        int offset = (int)address & (_lineBytes - 1);
        if (_saved.TryGetValue(address - (ulong)offset, out long[]? saved))
        {
            Array.Clear(saved, offset, bytes);
        }
    }

    public void Exchange(int frame, int other) => _zeroAt.Exchange(frame, other, _lineBytes);
}
