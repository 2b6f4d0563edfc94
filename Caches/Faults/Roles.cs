using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Protection;

namespace Spear2Emu.Caches.Faults;

// The roles through which fault injection finds what it needs among a cache's mechanisms.

/// <summary>A mechanism with storage for data, which has to hold real bytes when its cache does.</summary>
internal interface IHoldsData
{
    /// <returns>Its stage, or null if its settings give it no storage.</returns>
    CopyingStage? HoldBytes(DataStage below, FaultLog log);

    void ReleaseBytes();
}

/// <summary>Fault injection, as a trait of each cache that has to hold real bits for it.</summary>
internal interface INeedsRealBits : IFollowsReconfiguration;

/// <summary>Fault injection, as a further trait of the cache whose own arrays it strikes.</summary>
internal interface IStrikesTags : IFollowsReconfiguration;

/// <summary>Puts check bits on each tag.</summary>
internal interface ITagCode : IFollowsReconfiguration
{
    ProtectionSettings Settings { get; }
}

/// <summary>Puts check bits on each data word.</summary>
internal interface IDataCode : IFollowsReconfiguration
{
    DataProtectionSettings Settings { get; }
}

/// <summary>Lays the tag array out in a way of its own. It reports the array's factor as <c>due_avf</c>.</summary>
internal interface IBuildsTagCells
{
    TagCells CreateCells(Cache cache, FaultLog log);
}

/// <summary>Repairs lines from storage of its own, of which the vulnerability factors know nothing.</summary>
internal interface IRepairsLines;

/// <summary>Reports the vulnerability factors that a campaign sets its rates against.</summary>
internal interface IMeasuresVulnerability;

/// <summary>Compares only some of a set's tags, so that a line may be in several ways.</summary>
internal interface IProbesSomeWays
{
    /// <returns>A bit for each way.</returns>
    uint ProbedWays(int set, ulong address);
}

/// <summary>Finds the codes on a cache's arrays. An array without one has the code "none".</summary>
internal static class ArrayCodes
{
    public static ProtectionSettings OfTags(Cache cache) =>
        cache.Mechanisms.OfRole<ITagCode>() is [var code] ? code.Settings : new();

    public static DataProtectionSettings OfData(Cache cache) => cache.Mechanisms.OfRole<IDataCode>() is [var code]
        ? code.Settings
        : new() { WordBits = 8 * Math.Min(sizeof(uint), cache.Geometry.LineBytes) };
}
