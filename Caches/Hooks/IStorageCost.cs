namespace Spear2Emu.Caches;

/// <summary>A mechanism that would need storage in hardware. Sweeps weigh it against cycles.</summary>
public interface IStorageCost
{
    /// <summary>Bits that it adds to the whole cache.</summary>
    long StorageBits { get; }
}
