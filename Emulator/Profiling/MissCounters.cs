using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// Hands out the misses that have happened since it was last asked. Its figures are each cache's misses and then, if
/// misses are classified, each cache's three classes.
/// </summary>
internal sealed class MissCounters
{
    public static readonly string[] ClassNames = ["compulsory", "capacity", "conflict"];

    private readonly CacheCounters[] _caches;
    private readonly Counter[] _classes;
    private readonly Counter _all;
    private readonly ulong[] _taken;
    private ulong _allTaken;

    public MissCounters(Hierarchy hierarchy)
    {
        _caches = [.. hierarchy.Caches.Select(cache => cache.Counters)];
        _classes = [.. hierarchy.Caches.SelectMany(cache => cache.Mechanisms.Classifier?.Classes ?? [])];
        _all = hierarchy.AllMisses;
        _taken = new ulong[Figures];
    }

    public int Caches => _caches.Length;

    public int Figures => _caches.Length + _classes.Length;

    public bool HasNew => _all.Value != _allTaken;

    /// <summary>Adds the new misses to up to two lists of figures. An empty list is left out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(Span<ulong> first, Span<ulong> second = default)
    {
        if (HasNew)
        {
            TakeNew(first, second);
        }
    }

    private void TakeNew(Span<ulong> first, Span<ulong> second)
    {
        _allTaken = _all.Value;
        for (int figure = 0; figure < _taken.Length; figure++)
        {
            ulong total = figure < _caches.Length ? _caches[figure].Misses : _classes[figure - _caches.Length].Value;
            ulong added = total - _taken[figure];
            _taken[figure] = total;
            if (figure < first.Length)
            {
                first[figure] += added;
            }

            if (figure < second.Length)
            {
                second[figure] += added;
            }
        }
    }
}
