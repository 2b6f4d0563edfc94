using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Studies.Faults.Scouting;

/// <summary>Follows faults that have been drawn, all at once.</summary>
internal sealed class SampledMeetings : Meetings
{
    public const ulong NeverMet = ulong.MaxValue;

    private readonly Fault[] _faults;
    private readonly int[] _byCycle;
    private readonly List<(int Index, Footprint Damage)>?[] _dormant;
    private int _struck;

    public SampledMeetings(FaultTargetShape shape, Fault[] faults)
        : base(shape)
    {
        _faults = faults;
        _byCycle = [.. Enumerable.Range(0, faults.Length).OrderBy(index => faults[index].Cycle)];
        _dormant = new List<(int, Footprint)>?[shape.Rows];
        LastQuietCycles = Array.ConvertAll(faults, _ => NeverMet);
    }

    /// <summary>
    /// For each fault, the last cycle at which it can be injected with the same effect, or <see cref="NeverMet"/>.
    /// </summary>
    public ulong[] LastQuietCycles { get; }

    public override void Meet(int row, ulong cycle, in Touch touch)
    {
        StrikeBefore(cycle);
        List<(int Index, Footprint Damage)>? dormant = _dormant[row];
        for (int i = dormant?.Count ?? 0; i-- > 0;)
        {
            if (touch.Meets(dormant![i].Damage))
            {
                LastQuietCycles[dormant[i].Index] = cycle - 1;
                dormant[i] = dormant[^1];
                dormant.RemoveAt(dormant.Count - 1);
            }
        }
    }

    public override void Close(int row, ulong cycle, bool isMet)
    {
        Meet(row, cycle, new Touch(MeetsAll: isMet));
        _dormant[row]?.Clear();
    }

    private void StrikeBefore(ulong cycle)
    {
        for (; _struck < _byCycle.Length && _faults[_byCycle[_struck]].Cycle < cycle; _struck++)
        {
            int index = _byCycle[_struck];
            Fault fault = _faults[index];
            if (Footprint.Of(Shape, fault.Row, fault.Bit, fault.Burst) is { } damage)
            {
                (_dormant[fault.Row] ??= []).Add((index, damage));
            }
            else
            {
                LastQuietCycles[index] = fault.Cycle;
            }
        }
    }
}
