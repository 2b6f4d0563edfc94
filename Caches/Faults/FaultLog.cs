using Spear2Emu.Caches.Core;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Faults;

internal enum FaultEventKind
{
    /// <summary>It was met, or it vanished, without harm so far.</summary>
    Noted,

    /// <summary>A code corrected it, or its clean line was dropped to be fetched again.</summary>
    Corrected,
    RestoredFromReplica,

    /// <summary>A wrong value or address left the cache.</summary>
    Escaped,
    Unrecoverable,
}

/// <param name="Access">The access that was being served; none at the end of the run or at the flip.</param>
internal sealed record FaultEvent(ulong Cycle, FaultEventKind Kind, string Text, bool LineWasDirty, Access? Access);

/// <summary>What became of the flipped bits, in order.</summary>
internal sealed class FaultLog(Clock clock)
{
    // A damaged line may be hit a million times; the first few tell the story.
    private const int MostEventsOfAKind = 3;

    private readonly List<FaultEvent> _events = [];
    private readonly int[] _counts = new int[(int)FaultEventKind.Unrecoverable + 1];

    public IReadOnlyList<FaultEvent> Events => _events;

    /// <summary>The access that the damaged cache is serving.</summary>
    public Access? Current { get; set; }

    /// <summary>The unfrozen cycle that was started last.</summary>
    public ulong Cycle => clock.Cycle;

    /// <summary>Whether every cache sets <see cref="Current"/>, since the damage lies below them all.</summary>
    public bool FollowsEveryAccess { get; init; }

    /// <summary>The cycle of the latest flip, which a trace's clock has not reached if nothing happens in it.</summary>
    public ulong FlipCycle { get; set; }

    /// <summary>The end of the latest freeze, or the latest flip if that is later.</summary>
    public ulong Now => Math.Max(clock.Now, FlipCycle);

    public bool Has(FaultEventKind kind) => _counts[(int)kind] > 0;

    /// <exception cref="UnrecoverableErrorException">The event is of that kind, which ends the run.</exception>
    public void Add(FaultEventKind kind, bool lineWasDirty, string text)
    {
        if (_counts[(int)kind] < MostEventsOfAKind)
        {
            _counts[(int)kind]++;
            _events.Add(new FaultEvent(Current is null ? clock.Now : clock.Cycle, kind, text, lineWasDirty, Current));
        }

        if (kind == FaultEventKind.Unrecoverable)
        {
            throw new UnrecoverableErrorException(text);
        }
    }
}

/// <summary>A detected unrecoverable error, or DUE: a check failed in a line of which there is no other copy.</summary>
internal sealed class UnrecoverableErrorException(string cause) : Exception(cause);
