namespace Spear2Emu.Memory.Modules;

/// <summary>One of the timer's two channels as a cycle starts.</summary>
/// <param name="Config">Its four bits of the configuration byte.</param>
/// <param name="HasFired">Set for the one cycle after a match that raises the line.</param>
internal readonly record struct TimerChannel(uint Count, uint Match, int Config, bool HasFired)
{
    private const int InterruptBit = 1;
    private const int CaptureBit = 2;
    private const int HoldBit = 4;
    private const int RunBit = 8;

    /// <summary>The cycles until a running channel matches.</summary>
    public uint Gap => Match - Count;

    // A channel matches whether or not it runs.
    private bool Matches => Count == Match && !HasFired;

    /// <param name="other">If it matches with its capture bit set, our count becomes our match.</param>
    public TimerChannel Next(TimerChannel other) => new(
        Count: Has(HoldBit) ? Count : Has(RunBit) ? Count + 1 : 0,
        Match: other.Matches && other.Has(CaptureBit) ? Count : Match,
        Config: Matches ? Config & ~(RunBit | HoldBit) : Config,
        HasFired: Matches && Has(InterruptBit));

    /// <summary>Goes on for so many times the distance from here to <paramref name="later"/>.</summary>
    public TimerChannel Extrapolate(TimerChannel later, uint times) =>
        this with { Count = Count + (times * (later.Count - Count)), Match = Match + (times * (later.Match - Match)) };

    private bool Has(int bit) => (Config & bit) != 0;
}

/// <summary>The timer's registers as a cycle starts. The default is the state after a reset.</summary>
/// <param name="Status">The generic status byte, and <paramref name="Config"/> the generic configuration.</param>
/// <param name="WasRequesting">In the cycle before, which the processor compares with to find the line's edge.</param>
internal readonly record struct TimerState(
    TimerChannel First, TimerChannel Second, byte Status, byte Config, bool WasRequesting)
{
    public bool IsRequesting => (Status & GenericBits.Requesting) != 0;

    public bool Rises => IsRequesting && !WasRequesting;

    public TimerState Next()
    {
        TimerChannel first = First.Next(Second);
        TimerChannel second = Second.Next(First);
        byte status = GenericBits.StatusFor(Config, first.HasFired || second.HasFired);
        return new TimerState(first, second, status, (byte)(Config & ~GenericBits.Acknowledge), IsRequesting);
    }

    /// <summary>
    /// For how many cycles from here the timer only repeats itself, but for counting up; <see cref="ulong.MaxValue"/>
    /// if for ever. It repeats in pairs of cycles, because an idle channel that matches fires in every second one.
    /// </summary>
    public ulong SteadyCycles()
    {
        TimerState later = Next().Next();
        if (Skip(2) != later || Skip(4) != later.Next().Next())
        {
            return 0;
        }

        return Math.Min(Before(First, later.First), Before(Second, later.Second));

        // The last cycles before a match are left to single steps.
        static ulong Before(TimerChannel now, TimerChannel later) =>
            now.Gap == later.Gap ? ulong.MaxValue : Math.Max(now.Gap, 4) - 4;
    }

    /// <param name="cycles">An even number, within <see cref="SteadyCycles"/>.</param>
    public TimerState Skip(ulong cycles)
    {
        TimerState later = Next().Next();
        uint pairs = (uint)(cycles / 2);
        return this with
        {
            First = First.Extrapolate(later.First, pairs),
            Second = Second.Extrapolate(later.Second, pairs),
        };
    }

    /// <summary>The word at an offset that is a multiple of 4.</summary>
    public uint WordAt(int offset)
    {
        int fired = (First.HasFired ? 0x01 : 0) | (Second.HasFired ? 0x10 : 0);
        return offset switch
        {
            0 => (uint)(Status | (fired << 8) | (Config << 16) | (First.Config << 24) | (Second.Config << 28)),
            4 => First.Count,
            8 => First.Match,
            12 => Second.Count,
            16 => Second.Match,
            _ => 0,
        };
    }

    /// <summary>Replaces a word, but for the two status bytes.</summary>
    public TimerState WithWord(int offset, uint word) => offset switch
    {
        0 => this with
        {
            Config = (byte)(word >> 16),
            First = First with { Config = (int)(word >> 24) & 15 },
            Second = Second with { Config = (int)(word >> 28) },
        },
        4 => this with { First = First with { Count = word } },
        8 => this with { First = First with { Match = word } },
        12 => this with { Second = Second with { Count = word } },
        16 => this with { Second = Second with { Match = word } },
        _ => this,
    };
}
