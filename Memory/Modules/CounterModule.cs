using static Spear2Emu.Memory.Modules.GenericBits;

namespace Spear2Emu.Memory.Modules;

/// <summary>
/// Counts cycles, frozen ones included. It catches up when it is accessed, so it costs nothing in between. The VHDL
/// has the value at +4, while the course boards have a prescaler there and the value at +8. This serves both.
/// </summary>
internal sealed class CounterModule : IExtensionModule, IResettable
{
    private const int PrescalerOffset = 4;
    private const int ValueOffset = 8;
    private const byte CountBit = 0x01;
    private const byte ClearBit = 0x02;

    // After so many cycles without a store, only the value still changes.
    private const int CyclesToSettle = 3;

    private readonly ModuleRegisters _registers = new(PrescalerOffset + 1);
    private uint _value;
    private ulong _phase;
    private ulong _syncedCycle;

    public int Base => -320;

    private bool IsRequesting => (_registers[StatusOffset] & Requesting) != 0;

    // Unlike the other modules, the counter drops its request while the acknowledge bit is clear. It has no line.
    private bool DropsRequest => IsRequesting && (_registers[ConfigOffset] & Acknowledge) == 0;

    public uint Read(ModuleAccess access)
    {
        AdvanceTo(access.Cycle);
        uint word = (access.Offset & ~3) switch
        {
            0 => _registers.Get(0),
            PrescalerOffset when _registers.ShowsId => 0,
            PrescalerOffset when _registers[PrescalerOffset] != 0 => _registers[PrescalerOffset],
            PrescalerOffset or ValueOffset => _value,
            _ => 0,
        };
        return word >> (8 * (access.Offset % 4));
    }

    public void Write(ModuleAccess access, uint value)
    {
        AdvanceTo(access.Cycle);
        bool isResetting = _registers.WantsReset;
        bool dropsRequest = DropsRequest;

        // The cycle of the store still runs under the old settings.
        Step();
        if (isResetting)
        {
            return;
        }

        if (access.Offset > ModuleRegisters.Status)
        {
            _registers.Store(access.Offset, value, access.SizeBytes);
            _registers[ConfigOffset] |= OutputDisable;
            return;
        }

        _registers[StatusOffset] |= dropsRequest ? (byte)0 : Requesting;
        _registers[ConfigOffset] &= unchecked((byte)~Acknowledge);
    }

    public void Reset(ulong cycle)
    {
        _registers.Clear();
        _value = 0;
        _phase = 0;
        _syncedCycle = cycle;
    }

    private void AdvanceTo(ulong cycle)
    {
        for (int step = 0; step < CyclesToSettle && _syncedCycle < cycle; step++)
        {
            Step();
        }

        if (_syncedCycle < cycle)
        {
            Count(cycle - _syncedCycle);
        }
    }

    private void Step()
    {
        if (_registers.WantsReset)
        {
            Reset(_syncedCycle + 1);
            return;
        }

        _registers[StatusOffset] = StatusFor(_registers[ConfigOffset], IsRequesting && !DropsRequest);
        _registers[ConfigOffset] |= OutputDisable;
        Count(1);
    }

    private void Count(ulong cycles)
    {
        _syncedCycle += cycles;
        byte config = _registers[ModuleRegisters.Config];
        if ((config & CountBit) != 0)
        {
            (ulong ticks, _phase) = Math.DivRem(_phase + cycles, _registers[PrescalerOffset] + 1UL);
            _value += (uint)ticks;
        }
        else if ((config & ClearBit) != 0)
        {
            _value = 0;
            _phase = 0;
        }
    }
}
