namespace Spear2Emu.Memory.Modules;

/// <summary>
/// Counts cycles, frozen ones included. It catches up when it is accessed, so it costs nothing in between.
/// </summary>
internal sealed class CounterModule : IExtensionModule
{
    private const int PrescalerOffset = 4;
    private const int ValueOffset = 8;
    private const byte CountBit = 0x01;
    private const byte ClearBit = 0x02;

    private readonly ModuleRegisters _registers = new();
    private uint _value;
    private ulong _phase;
    private ulong _syncedCycle;

    public int Base => -320;

    public uint Read(ModuleAccess access)
    {
        AdvanceTo(access.Cycle);
        _registers.Set(ValueOffset, _value);
        return _registers.Read(access);
    }

    public void Write(ModuleAccess access, uint value)
    {
        // The cycle of the store still runs under the old settings.
        AdvanceTo(access.Cycle + 1);
        _registers.Write(access, value);
    }

    private void AdvanceTo(ulong cycle)
    {
        ulong elapsed = cycle - _syncedCycle;
        _syncedCycle = cycle;
        byte config = _registers[ModuleRegisters.Config];
        if ((config & CountBit) != 0)
        {
            (ulong ticks, _phase) = Math.DivRem(_phase + elapsed, _registers[PrescalerOffset] + 1UL);
            _value += (uint)ticks;
        }
        else if ((config & ClearBit) != 0 && elapsed > 0)
        {
            (_value, _phase) = (0, 0);
        }
    }
}
