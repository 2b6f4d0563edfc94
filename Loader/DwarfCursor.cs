using System.Text;

namespace Spear2Emu.Loader;

/// <summary>Reads DWARF's little-endian fields. Reading past the end throws an InvalidDataException.</summary>
internal sealed class DwarfCursor(ReadOnlyMemory<byte> bytes)
{
    private ReadOnlyMemory<byte> _rest = bytes;

    public int Remaining => _rest.Length;

    /// <summary>Moves past so many bytes, and returns them.</summary>
    public ReadOnlyMemory<byte> Take(long count)
    {
        if (count < 0 || count > _rest.Length)
        {
            throw new InvalidDataException("A field ends beyond its section.");
        }

        ReadOnlyMemory<byte> taken = _rest[..(int)count];
        _rest = _rest[(int)count..];
        return taken;
    }

    public byte Byte() => Take(1).Span[0];

    public long Fixed(int sizeBytes)
    {
        long value = 0;
        for (int index = 0; index < sizeBytes; index++)
        {
            value |= (long)Byte() << (8 * index);
        }

        return value;
    }

    public long Leb128(bool isSigned = false)
    {
        long value = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = Byte();
            value |= shift < 64 ? (long)(next & 0x7F) << shift : 0;
            if (next < 0x80)
            {
                return isSigned && next >= 0x40 && shift < 57 ? value | (-1L << (shift + 7)) : value;
            }
        }
    }

    public string Text()
    {
        const int LongestPath = 4096;
        string text =
            Encoding.UTF8.GetString(Take(_rest.Span[..Math.Min(Remaining, LongestPath)].IndexOf((byte)0)).Span);
        Take(1);
        return text;
    }
}
