namespace Spear2Emu.Memory.Modules;

/// <summary>Ends a run that keeps asking for input after the input has ended, which would never end itself.</summary>
internal sealed class InputWatchdog
{
    /// <summary>Fewer polls than this after the end of input never count as waiting, on any machine.</summary>
    public const int FewestPollsToStarve = (int)(StarvationCycles / LongestPollGapCycles);

    private const ulong StarvationCycles = 1_000_000;

    // A program that leaves its input alone for this long is working, not waiting.
    private const ulong LongestPollGapCycles = 100_000;

    private ulong _starvedSince;
    private ulong _lastStarvedPoll;

    /// <summary>Passes on what <see cref="IConsole.Peek"/> gave, unless the program has waited too long.</summary>
    public int Check(int next, ulong cycle)
    {
        if (next != IConsole.EndOfInput)
        {
            return next;
        }

        if (_lastStarvedPoll == 0 || cycle - _lastStarvedPoll > LongestPollGapCycles)
        {
            _starvedSince = cycle;
        }

        _lastStarvedPoll = cycle;
        if (cycle - _starvedSince >= StarvationCycles)
        {
            throw new GuestFaultException("waited a million cycles for input after the end of input");
        }

        return next;
    }

    /// <summary>A program that prints is not waiting.</summary>
    public void Reset() => _lastStarvedPoll = 0;
}
