namespace Spear2Emu.Memory.Modules;

/// <summary>The status and configuration bytes that every module of the hardware has.</summary>
internal static class GenericBits
{
    public const int StatusOffset = 0;
    public const byte Requesting = 0x01;
    public const byte Ready = 0x02;

    public const int ConfigOffset = 2;
    public const byte Acknowledge = 0x01;
    public const byte ShowId = 0x02;
    public const byte SoftReset = 0x04;
    public const byte OutputDisable = 0x08;
    public const byte FailSafe = 0x10;

    /// <summary>Shows in the same place of the status, so that a program can tell that the module is there.</summary>
    public const byte Loop = 0x80;

    public static byte StatusFor(byte config, bool isRequesting) =>
        (byte)(Ready | (config & Loop) | (isRequesting ? Requesting : 0));

    /// <summary>With <see cref="ShowId"/> set, the word at +4 reads as the module's number, always 0.</summary>
    public static bool IsId(ModuleAccess access) => access.Offset / 4 == 1;
}

/// <summary>A module that is reset along with the processor.</summary>
internal interface IResettable
{
    /// <param name="cycle">The first cycle after the reset.</param>
    void Reset(ulong cycle);
}
