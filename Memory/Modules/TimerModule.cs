using static Spear2Emu.Memory.Modules.GenericBits;

namespace Spear2Emu.Memory.Modules;

/// <summary>
/// Two one-shot cycle timers on interrupt line 1. Like the counter, the module catches up when it is accessed. It looks
/// ahead to tell the interrupt logic when the line next rises.
/// </summary>
internal sealed class TimerModule : IExtensionModule, IResettable, IRepeatingSource
{
    private readonly InterruptLines _interrupts;
    private TimerState _state;
    private ulong _syncedCycle;

    public TimerModule(InterruptLines interrupts)
    {
        _interrupts = interrupts;
        interrupts.TimerSource = this;
    }

    public int Base => -384;

    public uint Read(ModuleAccess access)
    {
        AdvanceTo(access.Cycle);
        bool showsId = (_state.Config & ShowId) != 0 && IsId(access);
        return showsId ? 0 : _state.WordAt(access.Offset & ~3) >> (8 * (access.Offset % 4));
    }

    public void Write(ModuleAccess access, uint value)
    {
        // The cycle of the store still runs under the old settings, and cannot call back an edge that is on its way.
        AdvanceTo(access.Cycle);
        bool isRising = _state.Rises;
        AdvanceTo(access.Cycle + 1);
        _state = Stored(_state, access, value);
        if ((_state.Config & SoftReset) != 0)
        {
            _state = new TimerState { WasRequesting = _state.WasRequesting };
        }

        _interrupts.Schedule(InterruptLines.Timer, isRising ? _syncedCycle : NextPendingAfter(_syncedCycle));
    }

    public void Reset(ulong cycle)
    {
        _state = default;
        _syncedCycle = cycle;
    }

    public ulong NextPendingAfter(ulong cycle)
    {
        AdvanceTo(cycle);
        TimerState state = _state;
        ulong at = _syncedCycle;
        while (!state.Rises)
        {
            ulong steady = state.Next().Rises ? 0 : state.SteadyCycles();
            if (steady == ulong.MaxValue)
            {
                return InterruptLines.Never;
            }

            at += Advance(ref state, steady);
        }

        // The processor takes a cycle to find the edge.
        return at + 1;
    }

    private static TimerState Stored(TimerState state, ModuleAccess access, uint value)
    {
        if (access.Offset <= ModuleRegisters.Status)
        {
            return state with { Status = (byte)(state.Status | Requesting) };
        }

        int offset = access.Offset & ~3;
        int shift = 8 * (access.Offset % 4);
        uint mask = uint.MaxValue >> (32 - (8 * access.SizeBytes)) << shift;
        return state.WithWord(offset, (state.WordAt(offset) & ~mask) | (value << shift));
    }

    /// <summary>Skips the steady cycles, or takes a single step.</summary>
    /// <returns>The cycles that have passed.</returns>
    private static ulong Advance(ref TimerState state, ulong steadyCycles)
    {
        ulong even = steadyCycles & ~1UL;
        state = even == 0 ? state.Next() : state.Skip(even);
        return Math.Max(even, 1);
    }

    private void AdvanceTo(ulong cycle)
    {
        while (_syncedCycle < cycle)
        {
            _syncedCycle += Advance(ref _state, Math.Min(_state.SteadyCycles(), cycle - _syncedCycle));
        }
    }
}
