namespace Spear2Emu.Memory.Modules;

/// <summary>Whoever owns code memory, and must drop the copies that caches and translations hold.</summary>
internal interface ICodeWriter
{
    void WriteCode(uint index, ushort word);
}

/// <summary>Lets a boot loader write code memory, which no store can reach. No reset reaches it.</summary>
internal sealed class ProgrammerModule(int width, ICodeWriter code, InterruptLines interrupts) : IExtensionModule
{
    private const int IndexOffset = 4;
    private const int WordOffset = 8;
    private const byte ResetBit = 0x02;
    private const byte WriteBit = 0x80;

    private readonly ModuleRegisters _registers = new(WordOffset + 2);

    public int Base => -64;

    /// <summary>The hardware gives only the lower half of each word.</summary>
    public uint Read(ModuleAccess access) => access.Offset % 4 < 2 ? _registers.Read(access) & 0xFFFF : 0;

    public void Write(ModuleAccess access, uint value)
    {
        _registers.Write(access, value, interrupts, InterruptLines.Programmer);
        if ((_registers[ModuleRegisters.Config] & WriteBit) != 0)
        {
            uint index = _registers.Get(IndexOffset, width / 8);
            code.WriteCode(index, (ushort)_registers.Get(WordOffset, 2));
            _registers.Set(IndexOffset, index + 1, width / 8);
            _registers[ModuleRegisters.Config] ^= WriteBit;
        }

        if ((_registers[ModuleRegisters.Config] & ResetBit) != 0)
        {
            _registers[ModuleRegisters.Config] ^= ResetBit;
            access.Bus.WantsReset = true;
        }
    }
}
