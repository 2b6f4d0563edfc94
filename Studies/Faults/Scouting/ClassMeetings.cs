using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Studies.Faults.Scouting;

/// <summary>Cuts the run, for every bit of an array, into stretches whose flips are met by the same event.</summary>
internal sealed class ClassMeetings : Meetings
{
    private readonly GoldenRun _golden;

    // By bit of the whole array. A flip without a footprint needs a trial in every cycle.
    private readonly Footprint?[] _footprints;
    private readonly ulong[] _stretchStarts;
    private readonly List<(ulong Cycles, bool IsMet)>?[] _stretches;
    private long _count;

    public ClassMeetings(FaultTargetShape shape, int burst, GoldenRun golden)
        : base(shape)
    {
        _golden = golden;
        CampaignPlan.RefuseTooManyTrials(shape, shape.AllBits);
        _footprints = new Footprint?[shape.AllBits];
        _stretchStarts = new ulong[shape.AllBits];
        _stretches = new List<(ulong, bool)>?[shape.AllBits];
        for (int cell = 0; cell < _footprints.Length; cell++)
        {
            _footprints[cell] = Footprint.Of(shape, cell / shape.Bits, cell % shape.Bits, burst);
        }
    }

    public override void Meet(int row, ulong cycle, in Touch touch)
    {
        ulong end = _golden.ExposedBefore(cycle);
        for (int cell = row * Shape.Bits; cell < (row + 1) * Shape.Bits; cell++)
        {
            if (_footprints[cell] is { } damage && touch.Meets(damage))
            {
                EndStretch(cell, end, isMet: true);
            }
        }
    }

    public override void Close(int row, ulong cycle, bool isMet)
    {
        ulong end = _golden.ExposedBefore(cycle);
        for (int cell = row * Shape.Bits; cell < (row + 1) * Shape.Bits; cell++)
        {
            if (_footprints[cell] is not null)
            {
                EndStretch(cell, end, isMet);
            }
        }
    }

    /// <summary>Call it once, after the run. What no event has met by then is never met.</summary>
    /// <returns>The classes, and for each whether it needs a trial.</returns>
    public (FaultClasses Classes, bool[] IsMet) Collect()
    {
        ulong cycles = _golden.ExposedCycles;
        for (int cell = 0; cell < _footprints.Length; cell++)
        {
            for (ulong end = 1; _footprints[cell] is null && end <= cycles; end++)
            {
                EndStretch(cell, end, isMet: true);
            }

            EndStretch(cell, cycles, isMet: false);
        }

        ulong[] weights = new ulong[_count];
        bool[] isMet = new bool[_count];
        int next = 0;
        foreach ((ulong Cycles, bool IsMet) stretch in _stretches.SelectMany(ofBit => ofBit!))
        {
            weights[next] = stretch.Cycles;
            isMet[next++] = stretch.IsMet;
        }

        return (new FaultClasses(Shape, cycles, weights), isMet);
    }

    private void EndStretch(int cell, ulong end, bool isMet)
    {
        if (end <= _stretchStarts[cell])
        {
            return;
        }

        ulong cycles = end - _stretchStarts[cell];
        _stretchStarts[cell] = end;
        List<(ulong Cycles, bool IsMet)> stretches = _stretches[cell] ??= [];
        if (!isMet && stretches is [.., { IsMet: false } before])
        {
            stretches[^1] = (before.Cycles + cycles, false);
            return;
        }

        stretches.Add((cycles, isMet));
        CampaignPlan.RefuseTooManyTrials(Shape, ++_count);
    }
}
