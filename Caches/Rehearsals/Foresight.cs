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
internal sealed class Foresight
{
    private readonly Dictionary<string, LineFuture> _known = [];
    private Dictionary<string, LineFuture> _recordings = [];

    private Foresight()
    {
    }

    /// <summary>What a resizable L1D records in place of its references.</summary>
    public ResizeProfile? ResizeProfile { get; set; }

    /// <param name="play">Builds a hierarchy with the given foresight and plays the whole run into it.</param>
    /// <returns>Null, without a rehearsal, if no cache needs one.</returns>
    public static Foresight? Rehearse(HierarchyDescription hierarchy, Action<Foresight> play)
    {
        // What an L2 sees depends on what the L1s decide, so they have to be settled first.
        var foresight = new Foresight();
        foreach (IGrouping<int, CacheDescription> level in hierarchy.Caches.Where(cache => cache.NeedsRehearsal)
            .GroupBy(cache => cache.Level))
        {
            foresight._recordings = level.ToDictionary(cache => cache.Name, _ => new LineFuture());
            play(foresight);
            foreach ((string cache, LineFuture future) in foresight._recordings)
            {
                foresight._known[cache] = future;
            }
        }

        foresight._recordings = [];
        return foresight._known.Count > 0 ? foresight : null;
    }

    public LineFuture? RecordingOf(string cache) => _recordings.GetValueOrDefault(cache);

    public LineFuture? FutureOf(string cache) => _known.GetValueOrDefault(cache);
}
