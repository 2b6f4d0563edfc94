using Spear2Emu.Caches.Energy;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Combinations;

/// <summary>
/// Every combination that is refused, by traits and never by name. The manual's table is generated from this list.
/// Where several rules apply the first one speaks, so the more telling reason comes earlier.
/// </summary>
internal static class Rules
{
    public static Rule[] All { get; } =
    [
        // Time
        new(typeof(INeedsFreeze), typeof(ILiftsFreeze),
            "the first needs each access to end before the next begins, and under the second a miss does not freeze "
            + "the core", Reach.Machine),
        new(typeof(IOverlapsMisses), typeof(IRunsThreads),
            "the first stalls a core of one thread on its registers, and the second parks a whole thread on a miss",
            Reach.Machine),
        new(typeof(IFrameTiming), typeof(IOverlapsMisses),
            "the first times an access from its lookup to its end, and the second serves others in between"),
        new(typeof(IAccessGate), typeof(IOverlapsMisses),
            "the first acts on the whole cache ahead of a lookup, while the second has frames reserved for misses"),
        new(typeof(IPostsWrites), typeof(IOverlapsMisses), "under the second no write waits anyway"),
        new(typeof(ITiesLevels), typeof(IOverlapsMisses),
            "the first moves a line between levels in one step, and under the second it may be on its way"),
        new(typeof(IOwnsBus), typeof(IMemoryPort), "the first needs the bus to itself"),
        new(typeof(IOwnsBus), typeof(IPrefetcher), "the first has no state for a prefetch"),
        new(typeof(IScalesVoltage), typeof(IRestartsEarly),
            "the first changes the clock, which memory's beats under the second do not follow", Reach.Machine),
        new(typeof(ITimesFetches), typeof(IFrameTiming),
            "the first times fetches through a buffer of one line, and the second has no scheme for that buffer"),
        new(typeof(ISplitsByRecency), typeof(IFrameTiming), "both say how long a hit takes",
            Reach.SameCacheOrLevelBelow),
        new(typeof(IStepsPipeline), typeof(IStepsPipeline),
            "donor stages change the forwarding unit, whose comparators are to be checked", Reach.Machine),

        // What a mechanism has to know
        new(typeof(INeedsPcs), typeof(ILacksPcs),
            "the first needs the PC of each reference, which the second does not tell", Reach.Machine),
        new(typeof(INeedsProgram), typeof(IRunsThreads),
            "the first takes hints from the code of one program, and the second runs several", Reach.Machine),

        // Where lines lie
        new(typeof(INeedsWholeLines), typeof(ISplitsLines), "the first needs whole lines, and the second loads parts"),
        new(typeof(INeedsLru), typeof(IReplacementPolicy),
            "the first builds on the order of use, and so needs replacement = \"lru\"")
        {
            Unless = typeof(IEvictsLeastRecent),
        },
        new(typeof(ISplitsByRecency), typeof(IReplacementPolicy),
            "the first times a hit by the order of use, and so needs replacement = \"lru\"",
            Reach.SameCacheOrLevelBelow)
        {
            Unless = typeof(IEvictsLeastRecent),
        },
        new(typeof(INeedsPlainIndex), typeof(ISetMapper),
            "the first takes a line's set from its address, and the second puts the line elsewhere"),
        new(typeof(IPlacesLines), typeof(IVictimFilter), "both decide where lines may go"),
        new(typeof(IMovesLines), typeof(IKeepsFrameState),
            "the first moves lines between frames, which the second cannot follow")
        {
            Unless = typeof(IFollowsLines),
        },
        new(typeof(IMovesLinesBetweenSets), typeof(IKeepsFrameState),
            "the first moves lines between frames of different sets, which the second cannot follow"),

        // Levels
        new(typeof(IReconfiguresCache), typeof(ITiesLevels),
            "the first drops and copies lines as it reconfigures, which the second does not follow", Reach.Machine),
        new(typeof(IDropsLines), typeof(IIncludesLevelsAbove),
            "the first drops lines that a cache above may still hold"),
        new(typeof(IVictimStore), typeof(IExcludesLevelAbove),
            "under the second a missing line passes the cache by, so the first would never hand one back"),
        new(typeof(IExcludesLevelAbove), typeof(IMemoryPort),
            "the first exchanges lines with the level above directly, and the second stands in between",
            Reach.LevelAbove),
        new(typeof(ITracksExposure), typeof(IExcludesLevelAbove),
            "the first follows a line while its cache keeps it, and under the second the line leaves when it is read"),
        new(typeof(ITracksExposure), typeof(ISplitsLines),
            "the first follows whole lines into the level above, and the second loads parts", Reach.LevelAbove),
        new(typeof(ITracksExposure), typeof(ILineHolder),
            "the first follows lines into the level above, and the second keeps copies beside that", Reach.LevelAbove),

        // Tags and errors
        new(typeof(ICompressesTags), typeof(IReadsStoredTags),
            "the first stores only a part of each tag in its frame, and the second works on whole tags"),
        new(typeof(IInjectsErrors), typeof(IRepairsTags),
            "the first does not model the repairs of the second; 'spear2 inject' does")
        {
            Unless = typeof(IRepairsInjectedErrors),
        },

        // Fault injection
        new(typeof(INeedsRealBits), typeof(IInjectsErrors), "the second has errors of its own"),
        new(typeof(INeedsRealBits), typeof(ILineHolder), "the second keeps lines without their bytes")
        {
            Unless = typeof(IHoldsData),
        },
        new(typeof(INeedsRealBits), typeof(IMovesLinesBetweenSets),
            "under the second several frames stand for one row of cells"),
        new(typeof(IStrikesTags), typeof(ISetMapper), "under the second a tag is not the high bits of an address"),

        // Jobs that a cache has only once
        Exclusive(typeof(IRepairsTags), "both repair damaged tags"),
        Exclusive(typeof(ITagBackup), "both keep the copy that a damaged tag is restored from"),
        Exclusive(typeof(IRestartsEarly), "both decide when a miss ends"),
        Exclusive(typeof(IPlacesLines), "both choose the frame for a missing line"),
        Exclusive(typeof(ISetMapper), "both choose a line's set"),
        Exclusive(typeof(ILineFinder), "both decide which ways a lookup searches"),
        Exclusive(typeof(IFrameTiming), "both say how long a hit takes"),
        Exclusive(typeof(IWriteThroughRule), "both decide which lines may become dirty"),
        Exclusive(typeof(IVictimStore), "both take the cache's victims"),
        Exclusive(typeof(IScalesPower), "both decide how much of the cache is powered"),

        // Whatever has not met a more telling rule
        new(typeof(IReconfiguresCache), typeof(object),
            "the first switches ways on and off, of which the second would not know")
        {
            Unless = typeof(IFollowsReconfiguration),
        },
    ];

    private static Rule Exclusive(Type role, string reason) => new(role, role, reason);
}
