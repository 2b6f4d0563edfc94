namespace Spear2Emu.Isa;

/// <summary>The bits of the status byte.</summary>
internal static class StatusFlags
{
    public const byte Overflow = 0x01;
    public const byte Carry = 0x02;
    public const byte Negative = 0x04;
    public const byte Zero = 0x08;
    public const byte Cond = 0x10;

    /// <summary>The four flags that every flag-setting instruction writes.</summary>
    public const byte Arithmetic = Overflow | Carry | Negative | Zero;
}
