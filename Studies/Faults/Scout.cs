using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Protection;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// Watches the fault-free run to learn, for all of a campaign's faults at once, when each would first be met. Until
/// then a flip changes nothing, so its trial can start there; and one that is never met needs no trial.
/// </summary>
internal sealed class Scout : ICacheObserver, IDirtyObserver, IFollowsLines
{
    public const ulong NeverMet = ulong.MaxValue;

    private readonly Cache _cache;
    private readonly CacheGeometry _geometry;
    private readonly Clock _clock;
    private readonly FaultTargetShape _shape;
    private readonly Fault[] _faults;
    private readonly int[] _byCycle;
    private readonly bool _checksWholeLines;
    private readonly bool _isChecked;
    private readonly List<Dormant>?[] _dormant;
    private int _struck;

    /// <param name="faults">Those to follow; none to learn only <see cref="LinesInUse"/>.</param>
    public Scout(Cache cache, Clock clock, FaultTargetShape shape, Fault[] faults)
    {
        (_cache, _geometry, _clock, _shape, _faults) = (cache, cache.Geometry, clock, shape, faults);
        _byCycle = [.. Enumerable.Range(0, faults.Length).OrderBy(index => faults[index].Cycle)];
        _checksWholeLines = LineGuard.Of(cache) is not null;
        _isChecked = _checksWholeLines
            || (shape.Reach == FaultReach.Tag ? TagProtection.Of(cache) : DataProtection.Of(cache)).Detects;
        _dormant = new List<Dormant>?[_geometry.Sets];
        LastQuietCycles = [.. faults.Select(_ => NeverMet)];
    }

    /// <summary>
    /// For each fault, the last cycle at which it can be injected with the same effect, or <see cref="NeverMet"/>.
    /// </summary>
    public ulong[] LastQuietCycles { get; }

    public HashSet<ulong> LinesInUse { get; } = [];

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        ulong line = access.Address >> _geometry.LineShift;
        if (way < 0)
        {
            LinesInUse.Add(line);
        }

        StrikeBefore(_clock.Cycle);
        List<Dormant>? dormant = _dormant[setIndex];
        for (int i = dormant?.Count ?? 0; i-- > 0;)
        {
            if (Meets(dormant![i], line, access))
            {
                Wake(dormant, i, _clock.Cycle);
            }
        }
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) =>
        Leave(_geometry.FrameOf(setIndex, way), isDirty, _clock.Cycle);

    public void OnCleaning(int frame) => Leave(frame, isMet: true, _clock.Cycle);

    // From here on, the same cell belongs to another line.
    public void OnExchange(int frame, int other)
    {
        Leave(frame, isMet: true, _clock.Cycle);
        Leave(other, isMet: true, _clock.Cycle);
    }

    public void OnDirtied(int frame)
    {
    }

    /// <summary>The end of the run checks every line and writes the dirty ones back.</summary>
    public void End()
    {
        for (int frame = 0; frame < _geometry.Frames; frame++)
        {
            Leave(frame, _isChecked || _cache.IsDirty(frame), _clock.Now + 1);
        }
    }

    private bool Meets(Dormant fault, ulong line, in Access access)
    {
        ulong held = _cache.Tags[fault.Frame];
        if (_shape.Reach == FaultReach.Tag)
        {
            return _isChecked || line == held || line == (held ^ fault.LineError);
        }

        int offset = (int)access.Address & (_geometry.LineBytes - 1);
        return line == held
            && (_checksWholeLines || (offset < fault.EndByte && offset + access.SizeBytes > fault.FirstByte));
    }

    private void Leave(int frame, bool isMet, ulong cycle)
    {
        StrikeBefore(cycle);
        List<Dormant>? dormant = _dormant[frame / _geometry.Ways];
        for (int i = dormant?.Count ?? 0; i-- > 0;)
        {
            if (dormant![i].Frame == frame && isMet)
            {
                Wake(dormant, i, cycle);
            }
            else if (dormant[i].Frame == frame)
            {
                dormant.RemoveAt(i);
            }
        }
    }

    private void Wake(List<Dormant> dormant, int position, ulong cycle)
    {
        LastQuietCycles[dormant[position].Index] = cycle - 1;
        dormant.RemoveAt(position);
    }

    // Called before each event changes anything, so the cache is still as these faults found it.
    private void StrikeBefore(ulong cycle)
    {
        for (; _struck < _byCycle.Length && _faults[_byCycle[_struck]].Cycle < cycle; _struck++)
        {
            Strike(_byCycle[_struck]);
        }
    }

    private void Strike(int index)
    {
        Fault fault = _faults[index];
        (int Row, int Bit)[] bits = [.. _shape.Burst(fault.Row, fault.Bit, fault.Burst)];
        if (Array.Exists(bits, bit => bit.Row != fault.Row))
        {
            // A burst over several lines has several fates.
            LastQuietCycles[index] = fault.Cycle;
        }
        else if (_cache.Tags[fault.Row] != TagStore.Empty)
        {
            int wordBytes = _shape.DataBitsPerWord / 8;
            int[] words =
                Array.ConvertAll(bits, bit => (int)(_shape.WordOf(bit.Row, bit.Bit).Word % _shape.WordsPerRow));
            ulong lineError =
                bits.Aggregate(0UL, (error, bit) => error | (1UL << bit.Bit)) << CacheGeometry.BitsFor(_geometry.Sets);
            (_dormant[fault.Row / _geometry.Ways] ??= []).Add(
                new Dormant(index, fault.Row, lineError, words.Min() * wordBytes, (words.Max() + 1) * wordBytes));
        }
    }

    /// <param name="LineError">For an unchecked tag: what the flip does to its line's number.</param>
    /// <param name="FirstByte">For data: where the damaged words lie in their line.</param>
    private readonly record struct Dormant(int Index, int Frame, ulong LineError, int FirstByte, int EndByte);
}
