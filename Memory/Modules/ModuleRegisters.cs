namespace Spear2Emu.Memory.Modules;

/// <summary>
/// The 32 bytes of a module, with the behaviour that the first four have in every module of the hardware.
/// </summary>
internal sealed class ModuleRegisters
{
    /// <summary>The module's own status byte.</summary>
    public const int Status = 1;

    /// <summary>The module's own configuration byte.</summary>
    public const int Config = 3;

    private const int GenericStatus = 0;
    private const int GenericConfig = 2;
    private const byte Requesting = 0x01;
    private const byte Ready = 0x02;
    private const byte Acknowledge = 0x01;

    private readonly byte[] _bytes = new byte[AddressSpace.ModuleBytes];

    public ModuleRegisters() => _bytes[GenericStatus] = Ready;

    public ref byte this[int offset] => ref _bytes[offset];

    public uint Get(int offset, int sizeBytes = 4) => DataMemory.Read(_bytes, offset, sizeBytes);

    public void Set(int offset, uint value, int sizeBytes = 4) => DataMemory.Write(_bytes, offset, sizeBytes, value);

    public uint Read(ModuleAccess access) => Get(access.Offset, access.SizeBytes);

    /// <summary>
    /// A store that touches the two status bytes changes no register. It requests an interrupt instead, and the
    /// request stays up until bit 0 of +2 acknowledges it.
    /// </summary>
    /// <returns>Whether the request rose.</returns>
    public bool Write(ModuleAccess access, uint value)
    {
        if (access.Offset <= Status)
        {
            bool rises = (_bytes[GenericStatus] & Requesting) == 0;
            _bytes[GenericStatus] |= Requesting;
            _bytes[GenericConfig] &= unchecked((byte)~Acknowledge);
            return rises;
        }

        Set(access.Offset, value, access.SizeBytes);
        if ((_bytes[GenericConfig] & Acknowledge) != 0)
        {
            _bytes[GenericStatus] = Ready;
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
