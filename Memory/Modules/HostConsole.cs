namespace Spear2Emu.Memory.Modules;

/// <summary>The standard streams of the host module. Nothing that a program sees here depends on its timing.</summary>
internal sealed class HostConsole(IConsole console)
{
    private readonly InputWatchdog _watchdog = new();

    /// <summary>The next byte, or one of the constants of <see cref="IConsole"/>.</summary>
    public int Take(ulong cycle)
    {
        int next = _watchdog.Check(console.Peek(), cycle);
        if (next >= 0)
        {
            console.Take();
        }

        return next;
    }

    /// <summary>
    /// Redirected input gives all the bytes, unless it ends first, however they arrive. A terminal gives what has been
    /// typed, and null if that is nothing.
    /// </summary>
    public byte[]? TakeUpTo(int count, ulong cycle)
    {
        Span<byte> bytes = stackalloc byte[count];
        int taken = 0;
        int next = 0;
        while (taken < count && (next = Take(cycle)) >= 0)
        {
            bytes[taken++] = (byte)next;
        }

        return taken == 0 && next == IConsole.NothingYet ? null : bytes[..taken].ToArray();
    }

    public void Write(byte value)
    {
        _watchdog.Reset();
        console.Write(value);
    }

    public void WriteError(byte value)
    {
        _watchdog.Reset();
        console.WriteError(value);
    }
}
