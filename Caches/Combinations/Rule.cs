namespace Spear2Emu.Caches.Combinations;

/// <summary>Where the second feature of a rule has to be, seen from the first, for the rule to apply.</summary>
internal enum Reach
{
    SameCache,
    LevelAbove,
    SameCacheOrLevelBelow,
    Machine,
}

/// <summary>A feature with the first trait cannot be combined with another feature that has the second.</summary>
/// <param name="Reason">Completes "since ...", and calls the features "the first" and "the second".</param>
internal sealed record Rule(Type First, Type Second, string Reason, Reach Reach = Reach.SameCache)
{
    /// <summary>A trait of the second feature that lifts the rule.</summary>
    public Type? Unless { get; init; }

    public bool Opposes(Feature second) => second.Has(Second) && (Unless is null || !second.Has(Unless));

    public bool Reaches(Feature first, Feature second)
    {
        if (first.Cache is null || second.Cache is null)
        {
            return Reach == Reach.Machine;
        }

        bool isSameCache = first.Cache.Name == second.Cache.Name;
        return Reach switch
        {
            Reach.SameCache => isSameCache,
            Reach.LevelAbove => second.Cache.Level == first.Cache.Level - 1,
            Reach.SameCacheOrLevelBelow => isSameCache || second.Cache.Level == first.Cache.Level + 1,
            _ => true,
        };
    }
}
