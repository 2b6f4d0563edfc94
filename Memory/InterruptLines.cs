namespace Spear2Emu.Memory;

/// <summary>A module whose line can rise again without a store in between.</summary>
internal interface IRepeatingSource
{
    /// <summary>The first later cycle that starts with the line newly pending, if there is one.</summary>
    ulong NextPendingAfter(ulong cycle);
}

/// <summary>The 16 interrupt lines: which are pending, which are masked, and when each will next rise.</summary>
internal sealed class InterruptLines
{
    public const int Timer = 1;
    public const int Programmer = 13;
    public const int Control = 14;
    public const int Illegal = 15;
    public const ulong Never = ulong.MaxValue;

    // The hardware never delivers line 0, and keeps its bits clear.
    private const int UsableLines = 0xFFFE;

    private readonly ulong[] _dueCycle = new ulong[16];
    private ulong _nextDueCycle = Never;

    public InterruptLines() => Array.Fill(_dueCycle, Never);

    public int Pending { get; set => field = value & UsableLines; }

    public int Mask { get; set => field = value & UsableLines; } = UsableLines;

    public int UnmaskedPending => Pending & ~Mask;

    public IRepeatingSource? TimerSource { get; set; }

    /// <summary>Masks every line, and forgets what the processor's own modules have requested.</summary>
    public void Reset()
    {
        Pending = 0;
        Mask = UsableLines;
        foreach (int line in (ReadOnlySpan<int>)[Timer, Programmer, Control])
        {
            Schedule(line, Never);
        }
    }

    /// <summary>Makes a line pending from the start of <paramref name="cycle"/>, replacing any earlier plan.</summary>
    public void Schedule(int line, ulong cycle)
    {
        _dueCycle[line] = cycle;
        _nextDueCycle = _dueCycle.Min();
    }

    /// <summary>Call at the start of a cycle, before the lines are read.</summary>
    public void Update(ulong cycle)
    {
        if (cycle >= _nextDueCycle)
        {
            RaiseDueLines(cycle);
        }
    }

    /// <summary>
    /// The first cycle in which an unmasked line is pending: 0 if one is now, else maybe <see cref="Never"/>.
    /// </summary>
    public ulong NextUnmaskedCycle()
    {
        ulong next = UnmaskedPending != 0 ? 0 : Never;
        for (int line = 1; line < _dueCycle.Length && _nextDueCycle != Never; line++)
        {
            next = (Mask >> line & 1) == 0 ? Math.Min(next, _dueCycle[line]) : next;
        }

        return next;
    }

    private void RaiseDueLines(ulong cycle)
    {
        for (int line = 0; line < _dueCycle.Length; line++)
        {
            if (_dueCycle[line] <= cycle)
            {
                Pending |= 1 << line;
                Schedule(line, line == Timer && TimerSource is { } timer ? timer.NextPendingAfter(cycle) : Never);
            }
        }
    }
}
