namespace Spear2Emu.Memory.Modules;

/// <summary>The miniUART, wired to a console. A transfer takes no time, and the line settings have no effect.</summary>
internal sealed class UartModule(IConsole console) : IExtensionModule, IResettable
{
    /// <summary>
    /// Fewer polls than this after the end of input never count as waiting, however slow the machine.
    /// </summary>
    public const int FewestPollsToStarve = InputWatchdog.FewestPollsToStarve;

    private const int BaudRateOffset = 4;
    private const int MessageOffset = 6;
    private const int CommandOffset = 8;
    private const byte CanSend = 0x02;
    private const byte HasByte = 0x04;
    private const byte InputEnded = 0x80;
    private const int EightPlainBits = 0x07;
    private const int EventBits = 0xC6;
    private const int ActionBits = 0x38;
    private const int Send = 0x18;
    private const int EnableReceiver = 0x20;
    private const int DisableReceiver = 0x28;

    // Looking at the input can block, and a program that only prints reads the status too. So we look only once the
    // receiver is enabled, or the program has read the status this often without sending and so must be waiting.
    private const int PollsThatMeanListening = 16;

    private readonly ModuleRegisters _registers = new(CommandOffset + 2);
    private readonly InputWatchdog _watchdog = new();
    private bool _holdsUnsentByte;
    private bool _isListening;
    private int _pollsSinceSend;

    public int Base => -128;

    public uint Read(ModuleAccess access)
    {
        if (access.Covers(ModuleRegisters.Status))
        {
            _isListening |= ++_pollsSinceSend >= PollsThatMeanListening;
            _registers[ModuleRegisters.Status] =
                (byte)((_holdsUnsentByte ? 0 : CanSend) | (_isListening ? Poll(access.WatchdogCycle) : 0));
        }

        if (access.Covers(MessageOffset) && !_registers.ShowsId && console.Peek() is >= 0 and var next)
        {
            _registers.Set(MessageOffset, (uint)next, 2);
            console.Take();
        }

        return _registers.Read(access);
    }

    public void Write(ModuleAccess access, uint value)
    {
        // In this module, a store to the status bytes goes to the configuration bytes, unless it reaches those too.
        bool isRedirected = access.Offset <= ModuleRegisters.Status;
        if (isRedirected && access.SizeBytes == 4)
        {
            _registers.Store(GenericBits.ConfigOffset, value >> 16, 2);
        }
        else
        {
            _registers.Store(access.Offset + (isRedirected ? GenericBits.ConfigOffset : 0), value, access.SizeBytes);
        }

        _registers[GenericBits.ConfigOffset] &= unchecked((byte)~GenericBits.Acknowledge);
        if (_registers.WantsReset)
        {
            Reset(access.WatchdogCycle);
            return;
        }

        WarnOfSettings(access.Bus);
        _holdsUnsentByte |= access.Covers(MessageOffset);
        switch (access.Covers(CommandOffset) ? _registers[CommandOffset] & ActionBits : 0)
        {
            case Send:
                console.Write(_registers[MessageOffset]);
                _registers[CommandOffset] ^= Send;
                _holdsUnsentByte = false;
                _pollsSinceSend = 0;
                _watchdog.Reset();
                break;
            case EnableReceiver:
                _isListening = true;
                break;
            case DisableReceiver:
                (_isListening, _pollsSinceSend) = (false, 0);
                break;
        }
    }

    public void Reset(ulong cycle)
    {
        _registers.Clear();
        _holdsUnsentByte = false;
        _isListening = false;
        _pollsSinceSend = 0;
    }

    private void WarnOfSettings(ModuleBus bus)
    {
        if ((_registers[GenericBits.ConfigOffset] & (GenericBits.OutputDisable | GenericBits.FailSafe)) != 0)
        {
            bus.NoteNotModelled("the UART's output disable and fail-safe state (+2) are not modelled: it sends anyway");
        }

        if (_registers[ModuleRegisters.Config] is not (0 or EightPlainBits))
        {
            bus.NoteNotModelled("the UART's frame format (+3) is not modelled: every transfer is 8 plain bits");
        }

        if (_registers.Get(BaudRateOffset, 2) != 0)
        {
            bus.NoteNotModelled("the UART's baud rate (+4) is not modelled: transfers take no time");
        }

        if ((_registers[CommandOffset] & EventBits) != 0)
        {
            bus.NoteNotModelled("the UART's events and interrupts (+8, bits 1, 2, 6 and 7) are not modelled: "
                + "an action happens at once, and line 11 never rises");
        }
    }

    private byte Poll(ulong cycle) => _watchdog.Check(console.Peek(), cycle) switch
    {
        IConsole.EndOfInput => InputEnded,
        IConsole.NothingYet => 0,
        _ => HasByte,
    };
}
