using Spear2Emu.Caches.Core;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;


namespace Spear2Emu.Caches.Replacement;

/// <summary>
/// The counter-based predictors of the thesis' section 2.3.2. A table, indexed by a byte hashed from the PC that
/// missed and one from the line's address, remembers the 4-bit maximum that the line's counter reached last time.
/// The thesis' storage figures leave room for one more bit; ours says that the maximum has come out the same twice.
/// </summary>
internal abstract class CounterBasedPolicy(CacheContext cache) : DeadLinePolicy(cache)
{
    protected const int CounterLimit = 15;

    private const int TableEntries = 256 * 256;

    private readonly Lesson[] _table = new Lesson[TableEntries];
    private readonly (int Entry, Lesson Past)[] _frames = new (int, Lesson)[cache.Geometry.Frames];

    /// <summary>For each frame, the greatest count of the line's present stay.</summary>
    protected byte[] Present { get; } = new byte[cache.Geometry.Frames];

    protected override long PredictorBits => (5L * TableEntries) + ((long)Geometry.Frames * BitsPerLine);

    protected abstract int BitsPerLine { get; }

    protected override void Begin(int frame, in Access access)
    {
        int entry = (Fold(access.Pc) << 8) | Fold(access.Address >> Geometry.LineShift);
        (_frames[frame], Present[frame]) = ((entry, _table[entry]), 0);
    }

    protected override void End(int frame) =>
        _table[_frames[frame].Entry] = new Lesson(Present[frame], Present[frame] == _frames[frame].Past.Maximum);

    protected override bool IsDead(int frame) =>
        _frames[frame].Past is { IsSteady: true } past && HasExpired(frame, past.Maximum);

    protected abstract bool HasExpired(int frame, int pastMaximum);

    private static int Fold(ulong value)
    {
        value ^= value >> 32;
        value ^= value >> 16;
        return (byte)(value ^ (value >> 8));
    }

    private readonly record struct Lesson(byte Maximum, bool IsSteady);
}

[Mechanism("aip",
    "Access interval predictor: a line is dead once its set has had more accesses than ever lay between its uses.")]
internal sealed class AccessIntervalPredictor(CacheContext cache) : CounterBasedPolicy(cache), ICountsRepeatedHits
{
    // Hardware steps a counter in every line of the set; the difference of two clocks gives the same count.
    private readonly ulong[] _setAccesses = new ulong[cache.Sets];
    private readonly ulong[] _usedAt = new ulong[cache.Geometry.Frames];
    private readonly Divisor _byWays = new(cache.Ways);

    protected override int BitsPerLine => 21;

    public override void OnLookup(int setIndex, int way, bool isHit, in Access access) => _setAccesses[setIndex]++;

    public void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle)
    {
        // Each of them came right after the one before, so their interval is 1.
        int frame = Geometry.FrameOf(setIndex, way);
        _setAccesses[setIndex] += count;
        _usedAt[frame] = _setAccesses[setIndex];
        Present[frame] = Math.Max(Present[frame], (byte)1);
    }

    protected override void Begin(int frame, in Access access)
    {
        base.Begin(frame, access);
        _usedAt[frame] = _setAccesses[SetOf(frame)];
    }

    protected override void Use(int frame, in Access access)
    {
        Present[frame] = (byte)Math.Max(Present[frame], Interval(frame));
        _usedAt[frame] = _setAccesses[SetOf(frame)];
    }

    protected override bool HasExpired(int frame, int pastMaximum) =>
        Interval(frame) > Math.Max(Present[frame], pastMaximum);

    private int SetOf(int frame) => _byWays.Quotient(frame);

    private int Interval(int frame) =>
        (int)Math.Min(_setAccesses[SetOf(frame)] - _usedAt[frame], CounterLimit);
}

[Mechanism("lvp", "Live-time predictor: a line is dead once it has had as many hits as during its last stays.")]
internal sealed class LiveTimePredictor(CacheContext cache) : CounterBasedPolicy(cache), ICountsRepeatedHits
{
    protected override int BitsPerLine => 17;

    public void OnRepeatedHits(int setIndex, int way, ulong count, ulong lastCycle)
    {
        int frame = Geometry.FrameOf(setIndex, way);
        Present[frame] = (byte)Math.Min(Present[frame] + count, CounterLimit);
    }

    protected override void Use(int frame, in Access access) =>
        Present[frame] = (byte)Math.Min(Present[frame] + 1, CounterLimit);

    // A full counter says only that there were many hits, not how many.
    protected override bool HasExpired(int frame, int pastMaximum) =>
        Present[frame] >= pastMaximum && pastMaximum < CounterLimit;
}
