namespace Spear2Emu.Memory.Modules;

/// <summary>The miniUART, wired to a console. A transfer takes no time, and the line settings have no effect.</summary>
internal sealed class UartModule(IConsole console) : IExtensionModule
{
    /// <summary>
    /// Fewer polls than this after the end of input never count as waiting, however slow the machine.
    /// </summary>
    public const int FewestPollsToStarve = InputWatchdog.FewestPollsToStarve;

    private const int MessageOffset = 6;
    private const int CommandOffset = 8;
    private const byte CanSend = 0x02;
    private const byte HasByte = 0x04;
    private const byte InputEnded = 0x80;
    private const int ActionBits = 0x38;
    private const int Send = 0x18;
    private const int EnableReceiver = 0x20;
    private const int DisableReceiver = 0x28;

    // Looking at the input can block, and a program that only prints reads the status too. So we look only once the
    // receiver is enabled, or the program has read the status this often without sending and so must be waiting.
    private const int PollsThatMeanListening = 16;

    private readonly ModuleRegisters _registers = new();
    private readonly InputWatchdog _watchdog = new();
    private byte _outgoing;
    private bool _isListening;
    private int _pollsSinceSend;

    public int Base => -128;

    public uint Read(ModuleAccess access)
    {
        if (access.Covers(ModuleRegisters.Status))
        {
            _isListening |= ++_pollsSinceSend >= PollsThatMeanListening;
            _registers[ModuleRegisters.Status] = (byte)(CanSend | (_isListening ? Poll(access.WatchdogCycle) : 0));
        }

        if (access.Covers(MessageOffset))
        {
            int next = console.Peek();
            _registers.Set(MessageOffset, (uint)Math.Max(next, 0), 2);
            if (next >= 0)
            {
                console.Take();
            }
        }

        return _registers.Read(access);
    }

    public void Write(ModuleAccess access, uint value)
    {
        _registers.Write(access, value);
        if (access.Covers(MessageOffset))
        {
            _outgoing = _registers[MessageOffset];
        }

        switch (access.Covers(CommandOffset) ? _registers[CommandOffset] & ActionBits : 0)
        {
            case Send:
                console.Write(_outgoing);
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

    private byte Poll(ulong cycle) => _watchdog.Check(console.Peek(), cycle) switch
    {
        IConsole.EndOfInput => InputEnded,
        IConsole.NothingYet => 0,
        _ => HasByte,
    };
}
