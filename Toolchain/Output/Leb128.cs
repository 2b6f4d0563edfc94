namespace Spear2Emu.Toolchain.Output;

/// <summary>DWARF's numbers of variable length: seven bits a byte, lowest first.</summary>
internal static class Leb128
{
    public static IEnumerable<byte> Encode(long value, bool isSigned = false)
    {
        for (bool more = true; more;)
        {
            int low = (int)(value & 0x7F);
            value = isSigned ? value >> 7 : value >>> 7;
            more = value != (isSigned && low >= 0x40 ? -1 : 0);
            yield return (byte)(more ? low | 0x80 : low);
        }
    }
}
