namespace Spear2Emu.Memory.Modules;

/// <summary>The registers of a module, with the behaviour that the first four have in the hardware's modules.</summary>
/// <param name="sizeBytes">Registers beyond these read 0.</param>
internal sealed class ModuleRegisters(int sizeBytes = AddressSpace.ModuleBytes)
{
    /// <summary>The module's own status byte.</summary>
    public const int Status = 1;

    /// <summary>The module's own configuration byte.</summary>
    public const int Config = 3;

    private readonly byte[] _bytes = new byte[AddressSpace.ModuleBytes];

    /// <summary>Whether the program has set the bit that resets the module.</summary>
    public bool WantsReset => (_bytes[GenericBits.ConfigOffset] & GenericBits.SoftReset) != 0;

    public bool ShowsId => (_bytes[GenericBits.ConfigOffset] & GenericBits.ShowId) != 0;

    public ref byte this[int offset] => ref _bytes[offset];

    public uint Get(int offset, int sizeBytes = 4) => DataMemory.Read(_bytes, offset, sizeBytes);

    public void Set(int offset, uint value, int sizeBytes = 4) => DataMemory.Write(_bytes, offset, sizeBytes, value);

    public void Clear() => Array.Clear(_bytes);

    public uint Read(ModuleAccess access)
    {
        ref byte status = ref _bytes[GenericBits.StatusOffset];
        status = GenericBits.StatusFor(_bytes[GenericBits.ConfigOffset], (status & GenericBits.Requesting) != 0);
        return ShowsId && GenericBits.IsId(access) ? 0 : Get(access.Offset, access.SizeBytes);
    }

    /// <summary>Stores the bytes as they are, in those registers that exist.</summary>
    public void Store(int offset, uint value, int count)
    {
        Set(offset, value, count);
        _bytes.AsSpan(sizeBytes).Clear();
    }

    /// <summary>
    /// A store that touches the two status bytes changes no register. It requests an interrupt instead, and the
    /// request stays up until bit 0 of +2 acknowledges it.
    /// </summary>
    /// <returns>Whether the request rose.</returns>
    public bool Write(ModuleAccess access, uint value)
    {
        ref byte status = ref _bytes[GenericBits.StatusOffset];
        ref byte config = ref _bytes[GenericBits.ConfigOffset];
        if (access.Offset <= Status)
        {
            bool rises = (status & GenericBits.Requesting) == 0;
            status |= GenericBits.Requesting;
            config &= unchecked((byte)~GenericBits.Acknowledge);
            return rises;
        }

        Store(access.Offset, value, access.SizeBytes);
        if ((config & GenericBits.Acknowledge) != 0)
        {
            status = 0;
        }

        return false;
    }

    /// <summary>
    /// Writes, and raises <paramref name="line"/> for a request: a cycle to register it, one to see its edge.
    /// </summary>
    public void Write(ModuleAccess access, uint value, InterruptLines interrupts, int line)
    {
        if (Write(access, value))
        {
            interrupts.Schedule(line, access.Cycle + 2);
        }
    }
}
