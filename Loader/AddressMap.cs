namespace Spear2Emu.Loader;

/// <summary>How the original toolchain's files describe each data path.</summary>
internal static class AddressMap
{
    public static ushort ElfMachine(int width) => width == 16 ? (ushort)0x4F0C : (ushort)0x4F1C;

    /// <summary>Code and data both start at 0, so load addresses move the code up by this much.</summary>
    public static uint CodeLoadAddress(int width) => width == 16 ? 0x8000 : 0x8000_0000;

    /// <summary>What a 16-bit code pointer reaches, or what leaves room for the load address.</summary>
    public static long CodeLimitBytes(int width) => width == 16 ? 0x2_0000 : 0x8000_0000;

    /// <summary>The top 32 KiB belong to the extension modules.</summary>
    public static long DataLimitBytes(int width) => (1L << width) - 0x8000;
}
