using Spear2Emu.Caches.Description;

namespace Spear2Emu.Caches;

/// <summary>A mechanism whose traits depend on its settings, or belong to parts that it creates.</summary>
internal interface IDeclaresTraits
{
    /// <returns>Traits and roles that it has in this cache, beside those of its class.</returns>
    static abstract Type[] TraitsIn(CacheDescription cache);
}

// Traits of mechanisms.

/// <summary>Keeps something for each frame. Observers, victim filters and finishers are taken to do so.</summary>
internal interface IKeepsFrameState;

/// <summary>Moves lines between the ways of their set.</summary>
internal interface IMovesLines : INeedsWholeLines;

/// <summary>Moves lines between frames of different sets.</summary>
internal interface IMovesLinesBetweenSets : INeedsWholeLines, INeedsLru;

/// <summary>The replacement policy that keeps the true order of use, which others may read.</summary>
internal interface IEvictsLeastRecent;

/// <summary>Builds on the order of use that its cache's policy keeps.</summary>
internal interface INeedsLru;

/// <summary>Takes a line's set from the low bits of its address.</summary>
internal interface INeedsPlainIndex;

/// <summary>Chooses the frame for each missing line itself, in place of the replacement policy.</summary>
internal interface IPlacesLines : INeedsLru, INeedsPlainIndex, INeedsWholeLines;

/// <summary>Switches ways on and off while the program runs.</summary>
internal interface IReconfiguresCache : IPlacesLines, INeedsFreeze;

/// <summary>Stays right while ways are switched on and off, and lines are copied or merged.</summary>
internal interface IFollowsReconfiguration;

/// <summary>Empties frames by itself, without telling the caches above.</summary>
internal interface IDropsLines;

/// <summary>Stores only a part of each tag in its frame.</summary>
internal interface ICompressesTags;

/// <summary>Works on the bits of a whole tag in each frame.</summary>
internal interface IReadsStoredTags;

/// <summary>Keeps what it takes to repair a damaged tag.</summary>
internal interface IRepairsTags : IReadsStoredTags;

/// <summary>Follows errors of its own through a run.</summary>
internal interface IInjectsErrors : IReadsStoredTags, INeedsWholeLines;

/// <summary>Is modelled by <see cref="IInjectsErrors"/>.</summary>
internal interface IRepairsInjectedErrors;

/// <summary>Follows each byte from its cache, through the cache above, to the instruction that uses it.</summary>
internal interface ITracksExposure : INeedsWholeLines, INeedsFreeze;

/// <summary>Serves fetches from a buffer of one line, and times each read of the array.</summary>
internal interface ITimesFetches : INeedsPlainIndex;

/// <summary>Ends a miss before its whole line has arrived.</summary>
internal interface IRestartsEarly : INeedsFreeze;

/// <summary>Lets writes to the next level go on in the background.</summary>
internal interface IPostsWrites;

/// <summary>Accounts for every transfer between its cache and memory.</summary>
internal interface IOwnsBus : INeedsFreeze, INeedsWholeLines;

/// <summary>Lets the core go on after a miss.</summary>
internal interface ILiftsFreeze;

/// <summary>Serves further accesses while misses are under way.</summary>
internal interface IOverlapsMisses : ILiftsFreeze, INeedsWholeLines;

/// <summary>Makes the core take turns among threads.</summary>
internal interface IRunsThreads : ILiftsFreeze;

/// <summary>Times each hit in its cache and the one below by its depth in the order of use.</summary>
internal interface ISplitsByRecency;

/// <summary>Reads the program's code ahead of the run.</summary>
internal interface INeedsProgram;

/// <summary>Is set up by the program through a module, which no stream of references shows.</summary>
internal interface ISteeredByProgram;

/// <summary>Decides in each cycle whether and how the pipeline moves on.</summary>
internal interface IStepsPipeline;

// Traits of a cache's own keys, and of what a machine is given to run.

/// <summary>The cache keeps valid bits for parts of a line.</summary>
internal interface ISplitsLines;

/// <summary>What the cache holds depends on what the caches above it hold.</summary>
internal interface ITiesLevels;

/// <summary>The cache holds every line that a cache above it holds.</summary>
internal interface IIncludesLevelsAbove : ITiesLevels;

/// <summary>The cache holds only the victims of the level above it.</summary>
internal interface IExcludesLevelAbove : ITiesLevels;

/// <summary>A trace that does not say which instruction made each access.</summary>
internal interface ILacksPcs;
