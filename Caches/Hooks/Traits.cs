namespace Spear2Emu.Caches;

// A trait is an interface that says what a mechanism needs or changes. Combinations/Rules.cs lists the traits that
// exclude each other, and why. Plug-ins can declare those in this file; InternalTraits.cs has the rest.

/// <summary>
/// Declares that this mechanism reads <see cref="Memory.Access.Pc"/>. A trace that does not say which instruction made
/// each access is then refused.
/// </summary>
public interface INeedsPcs;

/// <summary>
/// Declares that each access must end before the next one begins, as when a miss freezes the core. Non-blocking caches
/// and threads are then refused.
/// </summary>
public interface INeedsFreeze;

/// <summary>
/// Declares that every line must be loaded and written back whole. Sub-lines and write-validate are then refused.
/// </summary>
public interface INeedsWholeLines;

/// <summary>
/// Declares that this mechanism keeps up when lines move between the ways of their set. An observer, victim filter or
/// latency model that lacks it is refused together with whatever moves lines.
/// </summary>
public interface IFollowsLines
{
    /// <summary>
    /// Called before two frames, of which one may be empty, exchange their lines. A frame's number is its set times
    /// the cache's ways, plus its way.
    /// </summary>
    void OnExchange(int frame, int other);
}
