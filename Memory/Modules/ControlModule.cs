namespace Spear2Emu.Memory.Modules;

/// <summary>
/// The processor's own state besides its registers: flags, frame pointers, interrupt control and sleep.
/// </summary>
internal sealed class ControlModule(int width, InterruptLines interrupts) : IExtensionModule, IResettable
{
    public const int BaseAddress = -32;

    /// <summary>W; X, Y and Z follow at 4-byte steps on either data path.</summary>
    public const int FramePointerOffset = 8;

    private const int PendingOffset = 4;
    private const int MaskOffset = 6;
    private const int SavedStatusOffset = 24;
    private const byte EnableBit = 0x80;
    private const byte SleepBit = 0x40;

    private readonly ModuleRegisters _registers = new(SavedStatusOffset + 1);
    private byte _savedStatus;
    private bool _savedEnable;

    public int Base => BaseAddress;

    public byte Status { get; set; }

    public uint[] FramePointers { get; } = new uint[4];

    /// <summary>GIE.</summary>
    public bool InterruptsEnabled { get; private set; }

    public bool IsAsleep { get; set; }

    /// <summary>
    /// The first cycle in which an interrupt can be taken, unless the program changes something first.
    /// </summary>
    public ulong NextInterruptCycle => InterruptsEnabled ? interrupts.NextUnmaskedCycle() : InterruptLines.Never;

    public void EnterException()
    {
        (_savedStatus, _savedEnable) = (Status, InterruptsEnabled);
        (Status, InterruptsEnabled) = (0, false);
    }

    public void LeaveException() => (Status, InterruptsEnabled) = (_savedStatus, _savedEnable);

    public uint Read(ModuleAccess access)
    {
        Publish(interrupts.Pending);
        return _registers.Read(access);
    }

    public void Write(ModuleAccess access, uint value)
    {
        // A store toggles the pending bits that it writes, so the others must read as 0 here.
        Publish(pending: 0);
        _registers.Write(access, value, interrupts, InterruptLines.Control);
        access.Bus.WantsReset |= _registers.WantsReset;

        if (access.Covers(PendingOffset) || access.Covers(PendingOffset + 1))
        {
            // A line that rises in this very cycle is toggled too. Whoever planned that has read the time already.
            interrupts.Update(access.WatchdogCycle + 1);
        }

        interrupts.Pending ^= (int)_registers.Get(PendingOffset, 2);
        interrupts.Mask = (int)_registers.Get(MaskOffset, 2);
        InterruptsEnabled = (_registers[ModuleRegisters.Config] & EnableBit) != 0;
        IsAsleep = (_registers[ModuleRegisters.Config] & SleepBit) != 0;
        _savedStatus = _registers[SavedStatusOffset];
        for (int i = 0; i < FramePointers.Length; i++)
        {
            FramePointers[i] = _registers.Get(FramePointerOffset + (4 * i), width / 8);
        }
    }

    public void Reset(ulong cycle)
    {
        _registers.Clear();
        Array.Clear(FramePointers);
        Status = 0;
        InterruptsEnabled = false;
        IsAsleep = false;
        _savedStatus = 0;
        _savedEnable = false;
    }

    private void Publish(int pending)
    {
        ref byte config = ref _registers[ModuleRegisters.Config];
        config = (byte)((config & ~(EnableBit | SleepBit)) | (InterruptsEnabled ? EnableBit : 0));
        _registers[ModuleRegisters.Status] = Status;
        _registers.Set(PendingOffset, (uint)pending, 2);
        _registers.Set(MaskOffset, (uint)interrupts.Mask, 2);
        _registers.Set(SavedStatusOffset, _savedStatus);
        for (int i = 0; i < FramePointers.Length; i++)
        {
            _registers.Set(FramePointerOffset + (4 * i), FramePointers[i]);
        }
    }
}
