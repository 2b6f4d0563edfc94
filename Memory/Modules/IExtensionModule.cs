namespace Spear2Emu.Memory.Modules;

/// <summary>
/// A device with 32 bytes of registers in the top 32 KiB of the data space. Accesses to it are never cached and
/// never stall.
/// </summary>
public interface IExtensionModule
{
    /// <summary>Its first register: a negative multiple of 32, from -32768 to -32.</summary>
    int Base { get; }

    /// <summary>Called when a load from the module executes.</summary>
    /// <returns>The bytes from <see cref="ModuleAccess.Offset"/> on, little-endian; any beyond its size are
    /// dropped.</returns>
    uint Read(ModuleAccess access);

    /// <summary>Called when a store to the module executes.</summary>
    void Write(ModuleAccess access, uint value);
}
