using System.Buffers.Binary;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Protection;

namespace Spear2Emu.Caches.Faults;

/// <summary>
/// The bytes of a cache's lines with their check bits. As with tags, a word's check bits are worked out when a flip
/// first strikes it, and decoded from then on.
/// </summary>
internal sealed class StoredData : IFaultTarget
{
    private readonly Cache _cache;
    private readonly FaultLog _log;
    private readonly DataProtectionSettings _protection;
    private readonly ErrorCode _code;
    private readonly int _lineBytes;
    private readonly int _wordBytes;
    private readonly byte[] _bytes;
    private readonly SortedDictionary<int, Damage> _damage = [];

    public StoredData(Cache cache, FaultLog log)
    {
        _cache = cache;
        _log = log;
        _protection = ArrayCodes.OfData(cache);
        _lineBytes = cache.Geometry.LineBytes;
        _wordBytes = _protection.WordBytes;
        _code = _protection.CodeFor(_protection.WordBits);
        _bytes = new byte[cache.Geometry.SizeBytes];
        int words = _lineBytes / _wordBytes;
        Shape = FaultTargetShape.PerFrame(
            $"{cache.Name}.data", cache.Geometry, words * (_protection.WordBits + _code.CheckBits)) with
        {
            Reach = FaultReach.Data,
            WordsPerRow = words,
            CheckBitsPerWord = _code.CheckBits,
            Interleave = _protection.Interleave,
        };
    }

    public FaultTargetShape Shape { get; }

    public bool IsDamaged => _damage.Count > 0;

    /// <summary>Whether a check that is still to come would find something.</summary>
    public bool AwaitsDetection => _damage.Any(word => _code.Encode(Load(word.Key)) != word.Value.Check);

    public Span<byte> Line(int frame) => _bytes.AsSpan(frame * _lineBytes, _lineBytes);

    public ReadOnlyMemory<byte> Bytes(int frame, int offset, int size) =>
        _bytes.AsMemory((frame * _lineBytes) + offset, size);

    public Holding Describe(int row, int bit)
    {
        (long word, int inWord) = Shape.WordOf(row, bit);
        bool isCheck = inWord >= _protection.WordBits;
        int offset = (int)(word * _wordBytes % _lineBytes) + (isCheck ? 0 : inWord / 8);
        Holding holding = StoredBits.DescribeFrame(
            _cache, row, isCheck ? $"a check bit of the word at byte {offset}" : $"byte {offset}");
        return holding with { Address = holding.Address + (ulong)offset };
    }

    public void Flip(int row, int bit)
    {
        (long number, int inWord) = Shape.WordOf(row, bit);
        int word = (int)number;
        int offset = (word * _wordBytes % _lineBytes) + (inWord < _protection.WordBits ? inWord / 8 : 0);
        if (_cache.Tags[row] == TagStore.Empty || _cache.SubLines?.IsValid(row, offset) == false)
        {
            return;
        }

        Damage damage = _damage.TryGetValue(word, out Damage known)
            ? known
            : new Damage(Load(word), _code.Encode(Load(word)));
        bool isCheck = inWord >= _protection.WordBits;
        _damage[word] = damage with { Check = damage.Check ^ (isCheck ? 1u << (inWord - _protection.WordBits) : 0) };
        Store(word, Load(word) ^ (isCheck ? 0 : 1UL << inWord));
    }

    /// <summary>Inverts the bits that something other than the words' own check bits takes to be wrong.</summary>
    public void Repair(int frame, int firstBit, ulong error)
    {
        for (int bit = firstBit; error != 0; bit++, error >>= 1)
        {
            if ((error & 1) != 0)
            {
                Flip(frame, bit);
                int word = (int)Shape.WordOf(frame, bit).Word;
                Settle(word, _damage[word].TrueValue);
            }
        }
    }

    /// <summary>
    /// Checks the words that an access reads or partly overwrites. This may cost a clean line its place.
    /// </summary>
    public void CheckBefore(int frame, int offset, int size, bool isWrite)
    {
        foreach (int word in DamagedWords(frame, offset, size))
        {
            bool isOverwritten = isWrite
                && Overlap(word, frame, offset, size) == ulong.MaxValue >> (64 - _protection.WordBits);
            if (!isOverwritten && !Check(word, frame, isWrite ? _code.Corrects : _protection.CorrectsOnRead))
            {
                return;
            }
        }
    }

    /// <summary>Checks a whole line before it leaves, or at the end of the run.</summary>
    public void CheckLine(int frame)
    {
        foreach (int word in DamagedWords(frame, 0, _lineBytes))
        {
            if (!Check(word, frame, _code.Corrects))
            {
                return;
            }
        }
    }

    /// <summary>Takes bytes for wrong whatever they hold, since they were never filled. Their check bits fit.</summary>
    public void Distrust(int frame, int offset, int size)
    {
        int start = (frame * _lineBytes) + offset;
        for (int word = start / _wordBytes; word * _wordBytes < start + size; word++)
        {
            Settle(word, Load(word) ^ Overlap(word, frame, offset, size));
        }
    }

    public void NoteRead(int frame, int offset, int size, string text = "a wrong value was read")
    {
        if (DamagedWords(frame, offset, size)
            .Any(word => ((Load(word) ^ _damage[word].TrueValue) & Overlap(word, frame, offset, size)) != 0))
        {
            _log.Add(FaultEventKind.Escaped, _cache.IsDirty(frame), text);
        }
    }

    /// <summary>
    /// After a store: its bytes are right, and its words' check bits fit whatever the words now hold.
    /// </summary>
    public void NoteWrite(int frame, int offset, int size)
    {
        foreach (int word in DamagedWords(frame, offset, size))
        {
            ulong written = Overlap(word, frame, offset, size);
            Settle(word, (_damage[word].TrueValue & ~written) | (Load(word) & written));
            if (!_damage.ContainsKey(word))
            {
                _log.Add(FaultEventKind.Noted, _cache.IsDirty(frame), "a store overwrote the damaged bits");
            }
        }
    }

    public void Exchange(int frame, int other)
    {
        _bytes.Exchange(frame, other, _lineBytes);
        _damage.Exchange(frame, other, Shape.WordsPerRow);
    }

    public void Forget(int frame)
    {
        int[] words = DamagedWords(frame, 0, _lineBytes);
        if (words.Length > 0)
        {
            Array.ForEach(words, word => _damage.Remove(word));
            _log.Add(FaultEventKind.Noted, _cache.IsDirty(frame), "the damaged data left the cache with its line");
        }
    }

    /// <returns>Whether the line is still there.</returns>
    private bool Check(int word, int frame, bool mayCorrect)
    {
        (ulong value, uint check) = (Load(word), _damage[word].Check);
        Verdict verdict = _code.Decode(ref value, ref check);
        if (verdict == Verdict.Corrected && mayCorrect)
        {
            _log.Add(FaultEventKind.Corrected, _cache.IsDirty(frame), "SEC-DED corrected the word");
            Store(word, value);
            Settle(word, _damage[word].TrueValue);
        }
        else if (verdict != Verdict.Clean)
        {
            Array.ForEach(DamagedWords(frame, 0, _lineBytes), damaged => _damage.Remove(damaged));
            StoredBits.GiveUp(_cache, frame, _log, "a data word failed its check");
            return false;
        }

        return true;
    }

    private void Settle(int word, ulong trueValue)
    {
        _damage[word] = new Damage(trueValue, _code.Encode(Load(word)));
        if (Load(word) == trueValue)
        {
            _damage.Remove(word);
        }
    }

    private int[] DamagedWords(int frame, int offset, int size)
    {
        List<int> words = [];
        foreach (int word in _damage.Keys)
        {
            if (Overlap(word, frame, offset, size) != 0)
            {
                words.Add(word);
            }
        }

        return [.. words];
    }

    /// <summary>The bits of a word that a range of its line covers.</summary>
    private ulong Overlap(int word, int frame, int offset, int size)
    {
        long start = ((long)frame * _lineBytes) + offset - ((long)word * _wordBytes);
        (long first, long end) = (Math.Max(start, 0), Math.Min(start + size, _wordBytes));
        return first < end ? ulong.MaxValue >> (64 - (8 * (int)(end - first))) << (8 * (int)first) : 0;
    }

    private ulong Load(int word)
    {
        Span<byte> wide = stackalloc byte[sizeof(ulong)];
        _bytes.AsSpan(word * _wordBytes, _wordBytes).CopyTo(wide);
        return BinaryPrimitives.ReadUInt64LittleEndian(wide);
    }

    private void Store(int word, ulong value)
    {
        Span<byte> wide = stackalloc byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64LittleEndian(wide, value);
        wide[.._wordBytes].CopyTo(_bytes.AsSpan(word * _wordBytes));
    }

    /// <param name="TrueValue">What the word would hold without the fault. It only serves to tell escapes.</param>
    private readonly record struct Damage(ulong TrueValue, uint Check);
}
