using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Studies.Faults.Scouting;

/// <summary>Watches memory in the fault-free run. A read meets its bytes' flips; a write ends them.</summary>
internal sealed class MemoryScout(Clock clock, Meetings meetings) : IWatchesMemory
{
    public void OnTransfer(ulong address, int sizeBytes, bool isWrite)
    {
        for (int i = 0; i < sizeBytes; i++)
        {
            if (meetings.Shape.Addresses!.RowOf(address + (ulong)i) is >= 0 and int row)
            {
                meetings.Close(row, clock.Cycle, isMet: !isWrite);
            }
        }
    }
}

/// <summary>Notes the bytes that a run reads from memory. A flip in any other byte cannot matter.</summary>
internal sealed class MemoryFootprint(IBackingStore memory) : IWatchesMemory
{
    private readonly HashSet<(ulong Start, int Bytes)> _reads = [];

    public AddressRanges Ranges => AddressRanges.Of(_reads.SelectMany(read => memory.Within(read.Start, read.Bytes)));

    public void OnTransfer(ulong address, int sizeBytes, bool isWrite)
    {
        if (!isWrite)
        {
            _reads.Add((address, sizeBytes));
        }
    }
}
