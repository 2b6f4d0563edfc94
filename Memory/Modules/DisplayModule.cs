namespace Spear2Emu.Memory.Modules;

/// <summary>
/// The boards' seven-segment display. It shows nothing; it is here because the boot loaders write to it.
/// </summary>
internal sealed class DisplayModule : IExtensionModule, IResettable
{
    private readonly ModuleRegisters _registers = new();

    public int Base => -288;

    public uint Read(ModuleAccess access) => _registers.Read(access);

    public void Write(ModuleAccess access, uint value)
    {
        _registers.Write(access, value);
        if (_registers.WantsReset)
        {
            _registers.Clear();
        }
    }

    public void Reset(ulong cycle) => _registers.Clear();
}
