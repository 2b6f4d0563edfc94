using Spear2Emu.Caches;
using Spear2Emu.Caches.Combinations;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Studies.Replay;

/// <summary>A trace's copy-back and invalidate records.</summary>
internal static class CacheCommands
{
    public static void Obey(this MemorySystem memory, SegmentEnd command, ulong address)
    {
        switch (command)
        {
            case SegmentEnd.CopyBack:
                memory.Hierarchy.CopyBack(address, memory.Now);
                break;
            case SegmentEnd.CopyBackAll:
                memory.Hierarchy.Flush(memory.Now);
                break;
            case SegmentEnd.Invalidate:
                memory.Invalidate(address);
                break;
            case SegmentEnd.InvalidateAll:
                memory.Invalidate(address: null);
                break;
        }
    }

    /// <param name="model">A timing model under which misses may still be under way when such a record comes.</param>
    public static void RefuseUnder(string model) => CombinationChecker.Check(
    [
        new Feature("A trace with copy-back or invalidate records", typeof(INeedsFreeze)),
        new Feature(model, typeof(ILiftsFreeze)),
    ]);
}
