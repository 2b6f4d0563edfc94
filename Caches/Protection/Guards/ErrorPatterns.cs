using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Protection.Guards;

/// <summary>
/// Which bits of which lines are wrong, and what becomes of each such error. As in Kim and Somani's trace-driven
/// study, the program never sees them, and an error has propagated once its line is used without a check finding it.
/// </summary>
internal sealed class ErrorPatterns(Cache cache, LineLayout layout) : ILineCells
{
    private readonly Dictionary<int, ulong[]> _errors = [];
    private readonly ulong[] _fates = new ulong[(int)Fate.Detected + 1];
    private readonly DataProtectionSettings _dataProtection = DataProtection.Of(cache);
    private readonly ProtectionSettings _tagProtection = TagProtection.Of(cache);
    private ulong _inLines;
    private ulong _inEntries;

    private enum Fate
    {
        Propagated,
        Overwritten,
        Corrected,
        Scrubbed,
        Detected,
    }

    public LineGuard? Guard { get; set; }

    public ulong SafeStatus => 0;

    private ErrorCode DataCode => field ??= _dataProtection.CodeFor(_dataProtection.WordBits);

    private ErrorCode TagCode => field ??= _tagProtection.CodeFor(layout.TagBits);

    /// <summary>Flips adjacent bits of a line, unless the frame is empty or faulty already.</summary>
    public void StrikeLine(int frame, int firstBit, int bits)
    {
        if (cache.Tags[frame] == TagStore.Empty || _errors.ContainsKey(frame))
        {
            return;
        }

        _inLines++;
        ulong[] pattern = _errors[frame] = new ulong[layout.Words];
        for (int place = firstBit; place < Math.Min(firstBit + bits, layout.Bits); place++)
        {
            (int word, int bit) = layout.Locate(place);
            Guard?.Contents.BeforeFlip(frame, word, this);
            pattern[word] ^= 1UL << bit;
        }
    }

    /// <summary>The same for an entry of the guard, which counts as faulty while its line is.</summary>
    public void StrikeEntry(int entry, int firstBit, int bits)
    {
        if (Guard!.Entries.OwnerOf(entry) < 0 || Guard.Contents.Holds(entry))
        {
            return;
        }

        _inEntries++;
        for (int place = firstBit; place < Math.Min(firstBit + bits, Guard.Code.EntryBits); place++)
        {
            Guard.Contents.Flip(entry, place, this);
        }
    }

    /// <summary>Call it before the guard sees the lookup.</summary>
    public void LookUp(int set, int way, in Access access)
    {
        Guard?.Contents.CheckSet(set, this);
        if (way < 0 || access.IsPrefetch)
        {
            return;
        }

        int frame = cache.Geometry.FrameOf(set, way);
        Guard?.Contents.CheckHit(frame, access, this);
        if (!_errors.TryGetValue(frame, out ulong[]? pattern))
        {
            return;
        }

        int start = (int)access.Address & (cache.Geometry.LineBytes - 1);
        for (int place = start; access.IsWrite && place < start + access.SizeBytes; place++)
        {
            pattern[place / LineLayout.WordBytes] &= ~(0xFFUL << (8 * (place % LineLayout.WordBytes)));
        }

        if (!pattern.AsSpan().ContainsAnyExcept(0UL))
        {
            Settle(frame, Fate.Overwritten);
        }
        else if (!access.IsWrite || Guard?.Entries.Find(frame) < 0)
        {
            Settle(frame, FateWithoutGuard(pattern, isRead: !access.IsWrite));
        }
    }

    public void WriteBack(int frame)
    {
        Guard?.Contents.CheckLine(frame, this);
        if (_errors.TryGetValue(frame, out ulong[]? pattern))
        {
            Settle(frame, FateWithoutGuard(pattern, isRead: false));
        }
    }

    public void Vacate(int frame) => Settle(frame, Fate.Overwritten);

    public ulong Read(int frame, int word) => _errors.GetValueOrDefault(frame)?[word] ?? 0;

    public void Correct(int frame, int word, ulong value, bool isScrub)
    {
        if (value == Read(frame, word))
        {
            return;
        }

        // An error in an entry can make a sound line wrong.
        ulong[] pattern = _errors[frame] = _errors.GetValueOrDefault(frame) ?? new ulong[layout.Words];
        pattern[word] = value;
        if (!pattern.AsSpan().ContainsAnyExcept(0UL))
        {
            Settle(frame, isScrub ? Fate.Scrubbed : Fate.Corrected);
        }
    }

    public void GiveUp(int frame) => Settle(frame, Fate.Detected);

    public void Report(Table metrics)
    {
        // The end of the run writes the dirty lines back.
        ulong[] fates = [.. _fates];
        int[] leaving = [.. _errors.Keys.Where(frame => cache.IsDirty(frame) && !IsGuarded(frame))];
        Array.ForEach(leaving, frame => fates[(int)FateWithoutGuard(_errors[frame], isRead: false)]++);
        (metrics["injected"], metrics["injected_in_entries"]) = (_inLines + _inEntries, _inEntries);
        foreach (Fate fate in Enum.GetValues<Fate>())
        {
            metrics[fate.ToString().ToLowerInvariant()] = fates[(int)fate];
        }

        metrics["latent"] = (ulong)(_errors.Count - leaving.Length);
        metrics["epr"] = 100 * Numbers.Ratio(fates[(int)Fate.Propagated], _inLines + _inEntries);
    }

    private static Fate Decode(ErrorCode code, ulong error, bool mayCorrect)
    {
        uint check = 0;
        Verdict verdict = code.Decode(ref error, ref check);
        return verdict == Verdict.Uncorrectable || (verdict == Verdict.Corrected && !mayCorrect) ? Fate.Detected
            : error == 0 ? Fate.Corrected
            : Fate.Propagated;
    }

    private bool IsGuarded(int frame) => Guard?.Entries.Find(frame) >= 0;

    /// <summary>What the codes that every line has make of an error.</summary>
    private Fate FateWithoutGuard(ulong[] pattern, bool isRead)
    {
        int bits = _dataProtection.WordBits;
        ulong DataWord(int start) => bits > LineLayout.WordBits
            ? pattern[start / LineLayout.WordBits] | (pattern[(start / LineLayout.WordBits) + 1] << LineLayout.WordBits)
            : (pattern[start / LineLayout.WordBits] >> (start % LineLayout.WordBits)) & ((1UL << bits) - 1);
        Fate[] fates =
        [
            .. Enumerable.Range(0, layout.DataWords * LineLayout.WordBits / bits)
                .Select(word => Decode(DataCode, DataWord(word * bits), !isRead || _dataProtection.InlineCorrect)),
            Decode(TagCode, pattern[layout.TagWord], !isRead || _tagProtection.InlineCorrect),
            pattern[layout.StatusWord] == 0 ? Fate.Corrected : Fate.Propagated,
        ];
        return fates.Contains(Fate.Detected) ? Fate.Detected : fates.Min();
    }

    /// <summary>An error counts once: after it has propagated, the wrong value is the line's value.</summary>
    private void Settle(int frame, Fate fate)
    {
        if (!_errors.Remove(frame))
        {
            return;
        }

        _fates[(int)fate]++;
        if (Guard?.Entries.Find(frame) is >= 0 and int entry)
        {
            Guard.Contents.Clear(entry);
        }
    }
}
