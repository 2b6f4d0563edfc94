namespace Spear2Emu.Memory;

/// <summary>What the UART and the host module are wired to.</summary>
internal interface IConsole
{
    const int EndOfInput = -1;

    /// <summary>Only a terminal answers this. Redirected input waits instead, so that runs repeat exactly.</summary>
    const int NothingYet = -2;

    /// <summary>The next input byte, which stays until <see cref="Take"/>; or one of the two constants.</summary>
    int Peek();

    void Take();

    void Write(byte value);

    /// <summary>Standard error, which only the host module offers.</summary>
    void WriteError(byte value)
    {
    }
}
