using System.Buffers.Binary;
using ELFSharp.ELF;
using ELFSharp.ELF.Sections;
using Spear2Emu.Common;

namespace Spear2Emu.Loader;

/// <summary>
/// Opens a 32-bit little-endian ELF file of any architecture, and checks what ELFSharp takes on trust.
/// </summary>
internal static class ElfFile
{
    public const int HeaderBytes = 52;
    public const int SegmentHeaderBytes = 32;
    public const int SectionHeaderBytes = 40;

    public static ReadOnlySpan<byte> Magic => [0x7F, (byte)'E', (byte)'L', (byte)'F'];

    public static bool Recognises(ReadOnlySpan<byte> content) => content.StartsWith(Magic);

    /// <summary>The architecture's number, from a file of either class and byte order.</summary>
    public static ushort MachineOf(byte[] content, string name)
    {
        RequireInside(content, name, 0, HeaderBytes, "header");
        return content[5] == 2 ? BinaryPrimitives.ReadUInt16BigEndian(content.AsSpan(18)) : Half(content, 18);
    }

    /// <summary>Gives the parsed file to <paramref name="read"/>. Damage comes out as an InputException.</summary>
    public static T Read<T>(byte[] content, string name, Func<ELF<uint>, T> read)
    {
        CheckTables(content, name);
        try
        {
            using ELF<uint> elf = ELFReader.Load<uint>(new MemoryStream(content), shouldOwnStream: true);
            return read(elf);
        }
        catch (Exception error) when (error is not InputException)
        {
            // ELFSharp has no exception of its own: damage shows as anything from a bad index to a null reference.
            throw Damaged(name, "its section or symbol tables make no sense", error);
        }
    }

    /// <summary>Empty if the section is missing, compressed, or not inside the file.</summary>
    public static ReadOnlyMemory<byte> SectionContent(ELF<uint> elf, byte[] content, string sectionName)
    {
        const uint Compressed = 0x800;
        return elf.Sections.FirstOrDefault(section => section.Name == sectionName) is { } found
            && (found.RawFlags & Compressed) == 0
            && (long)found.Offset + found.Size <= content.Length
                ? content.AsMemory((int)found.Offset, (int)found.Size)
                : default;
    }

    public static InputException Damaged(string name, string reason, Exception? cause = null) =>
        new($"{name}: the ELF file is damaged: {reason}. Build or copy it again.", cause);

    public static void RequireInside(byte[] content, string name, long offset, long size, string part)
    {
        if (size > 0 && offset + size > content.Length)
        {
            throw new InputException($"{name}: the ELF file is truncated: its {part} ends at byte {offset + size}, "
                + $"but the file has {content.Length}. Build or copy it again.");
        }
    }

    private static void CheckTables(byte[] content, string name)
    {
        RequireInside(content, name, 0, HeaderBytes, "header");
        (int segments, int sections) = (Half(content, 44), Half(content, 48));
        if (content[4] != 1 || content[5] != 1
            || (segments > 0 && Half(content, 42) != SegmentHeaderBytes)
            || (sections > 0 && Half(content, 46) != SectionHeaderBytes)
            || (sections == 0 && Word(content, 32) != 0))
        {
            throw Damaged(name, "its header is not that of a 32-bit little-endian file");
        }

        RequireInside(content, name, Word(content, 28), segments * SegmentHeaderBytes, "table of segments");
        RequireInside(content, name, Word(content, 32), sections * SectionHeaderBytes, "table of sections");
        long tableBytes = 0;
        for (int index = 0; index < sections; index++)
        {
            int header = (int)Word(content, 32) + (index * SectionHeaderBytes);
            if ((SectionType)Word(content, header + 4)
                is not (SectionType.Null or SectionType.ProgBits or SectionType.NoBits))
            {
                RequireInside(
                    content, name, Word(content, header + 16), Word(content, header + 20), $"section {index}");
                tableBytes += Word(content, header + 20);
            }
        }

        if (tableBytes > content.Length)
        {
            throw Damaged(name, "its sections overlap");
        }
    }

    private static ushort Half(byte[] content, int offset) =>
        BinaryPrimitives.ReadUInt16LittleEndian(content.AsSpan(offset));

    private static uint Word(byte[] content, int offset) =>
        BinaryPrimitives.ReadUInt32LittleEndian(content.AsSpan(offset));
}
