using System.Runtime.InteropServices;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>
/// A program that roams its data memory spends much of its time in the host's page walks, unless pages are large.
/// </summary>
internal static partial class HugePages
{
    private const int PageBytes = 2 << 20;
    private const int WantHugePages = 14;

    /// <summary>Only a hint, which the system is free to ignore.</summary>
    public static void Request(nint start, int bytes)
    {
        nint first = (start + PageBytes - 1) & -PageBytes;
        nint end = (start + bytes) & -PageBytes;
        if (OperatingSystem.IsLinux() && first < end)
        {
            _ = Advise(first, (nuint)(end - first), WantHugePages);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint length, int advice);
}
