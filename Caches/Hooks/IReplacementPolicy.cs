using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>
/// Chooses which line a full set gives up. The cache fills empty ways by itself and keeps the counters. Prefetches
/// reach the policy like any other access; see <see cref="Access.IsPrefetch"/>.
/// </summary>
public interface IReplacementPolicy
{
    /// <summary>Called for each read or write that finds its line in <paramref name="way"/>.</summary>
    void OnHit(int setIndex, int way, in Access access);

    /// <summary>
    /// Called when a miss has put its line in <paramref name="way"/>, whether that was empty or a victim's.
    /// </summary>
    void OnFill(int setIndex, int way, in Access access);

    /// <summary>Called when a line leaves and nothing takes its place. Victims do not get this call.</summary>
    void OnInvalidate(int setIndex, int way)
    {
    }

    /// <summary>Called when a miss finds no empty way. <see cref="OnFill"/> follows, for the way returned.</summary>
    /// <param name="candidates">The ways that may go, ascending and never none: all of them, unless lines are
    /// locked.</param>
    /// <returns>One of the candidates.</returns>
    int ChooseVictim(int setIndex, ReadOnlySpan<int> candidates, in Access access);
}
