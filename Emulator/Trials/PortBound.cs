using System.Runtime.CompilerServices;
using Spear2Emu.Caches;
using Spear2Emu.Caches.Adaptive;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Fast;

namespace Spear2Emu.Emulator.Trials;

/// <summary>
/// Bounds the stalls of one side of the core from above, without its caches. An access is sure to hit if its line is
/// the one that its set served last or, under LRU, one of the last few. Every other counts as the worst miss.
/// </summary>
internal sealed class PortBound
{
    // Deeper stacks would cost more time than their tighter bound saves.
    private const int MostSureWays = 8;

    private readonly int _lineShift;
    private readonly long _missCycles;
    private readonly long _writeCycles;

    // The lines that the L1 is sure to hold. Null if only the filter of the fast engine knows of any.
    private readonly LineStacks? _sureLines;

    /// <param name="unitShift">1 if addresses count instructions, 0 if bytes.</param>
    public PortBound(CorePort port, int unitShift)
    {
        if (port.Cache is not { Mechanisms: var mechanisms } cache)
        {
            Plan = new LogPlan(Shortcut.All);
            AccessCycles = port.ShortcutCycles;
            return;
        }

        Plan = LogPlan.Filtering(port, unitShift);
        _lineShift = Plan.LineShift;

        // A miss reads its line. It may also send a victim down or pass a write on, but not both, unless a rule makes
        // some lines of a write-back cache write through. Those are counted with every access.
        long transfer = mechanisms.Next.WorstCaseCycles(cache.Geometry.LineBytes);
        int transfers = 1 + (cache.Description.HoldsOnlyCode ? 0 : 1) + (mechanisms.VictimStore is null ? 0 : 1);
        _missCycles = transfers * transfer;
        _writeCycles = cache.Description.Settings.Write == WritePolicy.Back ? 0 : transfer;
        AccessCycles =
            cache.HitCycles + mechanisms.WorstCaseDelay + (mechanisms.WriteThroughRule is null ? 0 : transfer);

        // With one way, the filter knows as much.
        bool fillsOnEveryMiss = cache.Description.HoldsOnlyCode || cache.Description.AllocatesOnWrite;
        if (mechanisms.Replacement is IPlainReplacement { RefreshesOnHit: true } && cache.Geometry.Ways > 1
            && fillsOnEveryMiss && PlacesLinesPlainly(cache))
        {
            _sureLines = new LineStacks(cache.Geometry.Sets, Math.Min(cache.Geometry.Ways, MostSureWays));
        }
    }

    /// <summary>Leaves out of the log only accesses to the line that their set served last.</summary>
    public LogPlan Plan { get; }

    /// <summary>The most that any access stalls, misses and writes aside.</summary>
    public long AccessCycles { get; }

    /// <summary>Whether a line is sure to stay in the L1 until another line of its set is accessed.</summary>
    public static bool Suits(CorePort port, Hierarchy hierarchy)
    {
        if (port.Cache is not { } cache || port.Shortcut != Shortcut.None)
        {
            return port.Shortcut != Shortcut.None;
        }

        return PlacesLinesPlainly(cache)
            && hierarchy.Caches.All(level => level.Description.Settings.Inclusion != Inclusion.Inclusive);
    }

    /// <summary>The most that an access which the filter has not left out adds to <see cref="AccessCycles"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long FurtherCycles(uint address, bool isWrite)
    {
        if (_sureLines is null || _sureLines.Use(address >> _lineShift) < 0)
        {
            return _missCycles;
        }

        return isWrite ? _writeCycles : 0;
    }

    private static bool PlacesLinesPlainly(Cache cache) =>
        cache.Description is { HoldsBothSides: false, TracksPartsOfLines: false, SplitsWords: false }
        && cache.Mechanisms is { Prefetching: null, SetMapper: null, Finder: null, VictimFilter: null, Timing: null }
        && cache.Mechanisms.FillsEmptyWaysFirst && cache.Description.WriteMiss != WriteMissPolicy.Invalidate;
}
