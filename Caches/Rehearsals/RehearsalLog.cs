using Spear2Emu.Caches.Adaptive.Resizing;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Rehearsals;

/// <summary>A mechanism that has to know its cache's references in advance.</summary>
internal interface INeedsRehearsal;

/// <summary>Settings that decide whether their mechanism is as <see cref="INeedsRehearsal"/>.</summary>
internal interface IMayNeedRehearsal
{
    bool NeedsRehearsal { get; }
}

/// <summary>The references that each cache will see, recorded in rehearsals of the run.</summary>
[Shared]
internal sealed class RehearsalLog
{
    private readonly Dictionary<string, LineFuture> _known = [];
    private Dictionary<string, LineFuture> _recordings = [];

    private RehearsalLog()
    {
    }

    /// <summary>What a resizable L1D records in place of its references.</summary>
    public ResizeProfile? ResizeProfile { get; set; }

    /// <param name="play">Builds a hierarchy with the given log and plays the whole run into it.</param>
    /// <returns>Null, without a rehearsal, if no cache needs one.</returns>
    public static RehearsalLog? Rehearse(HierarchyDescription hierarchy, Action<RehearsalLog> play)
    {
        // What an L2 sees depends on what the L1s decide, so they have to be settled first.
        var rehearsalLog = new RehearsalLog();
        foreach (IGrouping<int, CacheDescription> level in hierarchy.Caches.Where(cache => cache.NeedsRehearsal)
            .GroupBy(cache => cache.Level))
        {
            rehearsalLog._recordings = level.ToDictionary(cache => cache.Name, _ => new LineFuture());
            play(rehearsalLog);
            foreach ((string cache, LineFuture future) in rehearsalLog._recordings)
            {
                rehearsalLog._known[cache] = future;
            }
        }

        rehearsalLog._recordings = [];
        return rehearsalLog._known.Count > 0 ? rehearsalLog : null;
    }

    public LineFuture? RecordingOf(string cache) => _recordings.GetValueOrDefault(cache);

    public LineFuture? FutureOf(string cache) => _known.GetValueOrDefault(cache);
}
