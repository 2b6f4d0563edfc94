namespace Spear2Emu.Cli;

internal static class ExitStatus
{
    public const int Success = 0;
    public const int BadInput = 2;

    /// <summary>A guest fault, or a limit was reached.</summary>
    public const int GuestStopped = 3;

    /// <summary>What shells expect after Ctrl-C.</summary>
    public const int Interrupted = 130;
}
