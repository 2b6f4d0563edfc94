using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Faults.Scouting;

/// <summary>
/// Finds the faults that strike a line without an entry in the cache's guard. An entry that is made later takes the
/// flipped bit for right, so the guard never meets such a fault. It must be told of each event before the guard is.
/// </summary>
internal sealed class GuardScout(LineGuard guard, Clock clock, Fault[] faults) : ICacheObserver, IFollowsLines
{
    private readonly int[] _byCycle = [.. Enumerable.Range(0, faults.Length).OrderBy(index => faults[index].Cycle)];
    private int _struck;

    public bool[] IsUnguarded { get; } = new bool[faults.Length];

    public void OnLookup(int setIndex, int way, bool isHit, in Access access) => StrikeBefore(clock.Cycle);

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty) => StrikeBefore(clock.Cycle);

    public void OnExchange(int frame, int other) => StrikeBefore(clock.Cycle);

    public void End() => StrikeBefore(ulong.MaxValue);

    private void StrikeBefore(ulong cycle)
    {
        for (; _struck < _byCycle.Length && faults[_byCycle[_struck]].Cycle < cycle; _struck++)
        {
            IsUnguarded[_byCycle[_struck]] = guard.Entries.Find(faults[_byCycle[_struck]].Row) < 0;
        }
    }
}
