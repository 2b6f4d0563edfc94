using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Organisation;

/// <summary>
/// Valid and dirty bits for parts of lines. A miss loads whole sub-lines. The bits are kept for each granule: a
/// sub-line, or under write-validate a byte.
/// </summary>
internal sealed class SubLines
{
    private readonly int _lineBytes;
    private readonly int _subLineBytes;
    private readonly int _granuleShift;
    private readonly bool _validatesWrites;
    private readonly bool[] _isValid;
    private readonly bool[] _isDirty;
    private readonly bool[] _setAside;

    public SubLines(CacheDescription cache)
    {
        (_lineBytes, _subLineBytes) = (cache.Geometry.LineBytes, cache.SubLineBytes);
        _validatesWrites = cache.WriteMiss == WriteMissPolicy.Validate;
        GranulesPerLine = cache.GranulesPerLine;
        _granuleShift = BitOperations.Log2((uint)(_lineBytes / GranulesPerLine));
        _isValid = new bool[cache.Geometry.Frames * GranulesPerLine];
        _isDirty = new bool[_isValid.Length];
        _setAside = new bool[GranulesPerLine];
    }

    public int GranulesPerLine { get; }

    public int GranuleBytes => 1 << _granuleShift;

    public bool IsValid(int frame, int offset) => Bits(_isValid, frame, offset, 1)[0];

    public bool IsDirty(int frame, int offset) => Bits(_isDirty, frame, offset, 1)[0];

    /// <summary>What a fault does to the valid or the dirty bit of a byte's granule.</summary>
    public void Flip(int frame, int offset, bool isValidBit) =>
        Bits(isValidBit ? _isValid : _isDirty, frame, offset, 1)[0] ^= true;

    /// <summary>Whether an access whose tag matched is a hit.</summary>
    public bool Serves(int frame, in Access access) =>
        (access.IsWrite && _validatesWrites)
            || !Bits(_isValid, frame, OffsetOf(access), access.SizeBytes).Contains(false);

    /// <summary>Makes what a miss needs valid.</summary>
    /// <returns>The bytes of the line to read from the next level; none if a write needs none.</returns>
    public (int Offset, int Bytes) Load(int frame, in Access access)
    {
        int start = OffsetOf(access) & -_subLineBytes;
        int bytes = ((OffsetOf(access) + access.SizeBytes + _subLineBytes - 1) & -_subLineBytes) - start;
        if (access.IsWrite && (_validatesWrites || bytes == access.SizeBytes))
        {
            return (0, 0);
        }

        Bits(_isValid, frame, start, bytes).Fill(true);
        return (start, bytes);
    }

    public void Write(int frame, in Access access, bool isKept)
    {
        Bits(_isValid, frame, OffsetOf(access), access.SizeBytes).Fill(true);
        Bits(_isDirty, frame, OffsetOf(access), access.SizeBytes).Fill(isKept);
    }

    /// <summary>
    /// Keeps a frame's dirty bits for <see cref="WriteBack"/>, by when the frame may hold another line.
    /// </summary>
    public void SetDirtyAside(int frame)
    {
        Span<bool> dirty = Bits(_isDirty, frame, 0, _lineBytes);
        dirty.CopyTo(_setAside);
        dirty.Clear();
    }

    public void Clear(int frame)
    {
        Bits(_isValid, frame, 0, _lineBytes).Clear();
        Bits(_isDirty, frame, 0, _lineBytes).Clear();
    }

    /// <summary>
    /// Makes one transfer for each run of granules that were set aside as dirty. As in Dinero IV, the last run goes
    /// first, which can decide what hits in the next level.
    /// </summary>
    public int WriteBack(CacheLink link, ulong lineAddress, in Access cause)
    {
        int cycles = 0;
        int end = _setAside.AsSpan().LastIndexOf(true) + 1;
        while (end > 0)
        {
            int start = _setAside.AsSpan(0, end).LastIndexOf(false) + 1;
            ulong address = lineAddress + (ulong)(start << _granuleShift);
            link.Bits?.SendLeaving(address, (end - start) << _granuleShift);
            cycles += link.Transfer(AccessKind.Write, address, (end - start) << _granuleShift, cause.After(cycles));
            end = _setAside.AsSpan(0, start).LastIndexOf(true) + 1;
        }

        return cycles;
    }

    private int OffsetOf(in Access access) => (int)access.Address & (_lineBytes - 1);

    private Span<bool> Bits(bool[] bits, int frame, int offset, int bytes)
    {
        int first = offset >> _granuleShift;
        return bits.AsSpan((frame * GranulesPerLine) + first, ((offset + bytes - 1) >> _granuleShift) - first + 1);
    }
}
