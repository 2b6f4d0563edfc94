namespace Spear2Emu.Memory.Modules;

/// <summary>A one-shot cycle timer on interrupt line 1. Like the counter, it catches up when it is accessed.</summary>
internal sealed class TimerModule(InterruptLines interrupts) : IExtensionModule
{
    private const int CountOffset = 4;
    private const int MatchOffset = 8;
    private const byte InterruptBit = 0x01;
    private const byte HoldBit = 0x04;
    private const byte RunBit = 0x08;

    // One cycle registers the match, and one finds the line's edge.
    private const ulong MatchToPendingCycles = 2;

    private readonly ModuleRegisters _registers = new();
    private ulong _syncedCycle;

    // When the interrupt of the latest match becomes pending; a later store cannot call that back.
    private ulong _raisedCycle;

    public int Base => -384;

    private ref byte Config => ref _registers[ModuleRegisters.Config];

    private bool IsRunning => (Config & (RunBit | HoldBit)) == RunBit;

    private ulong MatchCycle => _syncedCycle + (_registers.Get(MatchOffset) - _registers.Get(CountOffset));

    public uint Read(ModuleAccess access)
    {
        AdvanceTo(access.Cycle);
        return _registers.Read(access);
    }

    public void Write(ModuleAccess access, uint value)
    {
        AdvanceTo(access.Cycle + 1);
        _registers.Write(access, value);
        bool isRising = _raisedCycle > access.Cycle;
        if (IsRunning && (Config & InterruptBit) != 0)
        {
            // A line has one plan at a time, so a match that is still on its way is delivered now.
            interrupts.Pending |= isRising ? 1 << InterruptLines.Timer : 0;
            interrupts.Schedule(InterruptLines.Timer, MatchCycle + MatchToPendingCycles);
            _raisedCycle = 0;
        }
        else if (!isRising)
        {
            interrupts.Schedule(InterruptLines.Timer, InterruptLines.Never);
        }
    }

    private void AdvanceTo(ulong cycle)
    {
        if (IsRunning && MatchCycle < cycle)
        {
            ulong matchCycle = MatchCycle;
            _raisedCycle = (Config & InterruptBit) != 0 ? matchCycle + MatchToPendingCycles : 0;
            _registers.Set(CountOffset, _registers.Get(MatchOffset) + 1);
            Config ^= RunBit;
            _syncedCycle = matchCycle + 1;
        }

        if (IsRunning)
        {
            _registers.Set(CountOffset, _registers.Get(CountOffset) + (uint)(cycle - _syncedCycle));
        }
        else if ((Config & HoldBit) == 0 && cycle > _syncedCycle)
        {
            _registers.Set(CountOffset, 0);
        }

        _syncedCycle = cycle;
    }
}
