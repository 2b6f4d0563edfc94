using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Energy;

/// <summary>Stands in front of memory and counts what reaches it.</summary>
internal sealed class TransferCounter(IMemoryPort memory) : IMemoryPort
{
    public ulong Transfers { get; private set; }

    public int Serve(in Access access)
    {
        Transfers++;
        return memory.Serve(access);
    }

    public long WorstCaseCycles(int sizeBytes) => memory.WorstCaseCycles(sizeBytes);
}
