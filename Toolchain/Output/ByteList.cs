using System.Text;

namespace Spear2Emu.Toolchain.Output;

/// <summary>Appends the little-endian fields of which ELF and DWARF are made.</summary>
internal static class ByteList
{
    public static void AddHalves(this List<byte> bytes, params ReadOnlySpan<long> values)
    {
        foreach (long value in values)
        {
            bytes.AddRange([(byte)value, (byte)(value >> 8)]);
        }
    }

    public static void AddWords(this List<byte> bytes, params ReadOnlySpan<long> values)
    {
        foreach (long value in values)
        {
            bytes.AddHalves(value, value >> 16);
        }
    }

    /// <summary>Adds the text and a zero byte, and returns the offset at which it starts.</summary>
    public static int AddString(this List<byte> bytes, string text)
    {
        int start = bytes.Count;
        bytes.AddRange([.. Encoding.UTF8.GetBytes(text.Replace('\0', '?')), 0]);
        return start;
    }

    public static void PadTo(this List<byte> bytes, int boundary) =>
        bytes.AddRange(new byte[-bytes.Count & (boundary - 1)]);
}
