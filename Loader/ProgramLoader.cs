using Spear2Emu.Common;

namespace Spear2Emu.Loader;

/// <summary>Reads an executable. Its content decides the format, never its name.</summary>
internal static class ProgramLoader
{
    /// <summary>Whether the content is meant as an ELF or S-record file, intact or not.</summary>
    public static bool Recognises(byte[] content) => ElfFile.Recognises(content) || SRecordReader.Recognises(content);

    /// <param name="name">What errors call the file.</param>
    /// <param name="width">The machine's data path, if the user set one.</param>
    public static ProgramImage Parse(byte[] content, string name, int? width)
    {
        if (!Recognises(content))
        {
            throw new InputException(content.Length == 0
                ? $"{name}: the file is empty."
                : $"{name}: this is neither an ELF file nor S-records; "
                    + "build a program with 'spear2 asm' or 'spear2 cc'.");
        }

        ProgramImage image = ElfFile.Recognises(content)
            ? ElfLoader.Load(content, name)
            : SRecordReader.Read(content, name, width);
        if (width is not null && width != image.Width)
        {
            throw new InputException($"{name}: the program is for the {image.Width}-bit data path, but the machine has "
                + $"{width} bits; use --set core.width={image.Width}.");
        }

        CheckPlaces(
            image.Code.Select(part => new Extent(2L * part.Start, 2L * part.Words.Length)),
            AddressMap.CodeLimitBytes(image.Width),
            "code");
        CheckPlaces(
            image.Data.Select(part => new Extent(part.Address, part.SizeBytes)),
            AddressMap.DataLimitBytes(image.Width),
            "data");
        return image.Code.Any(part => image.Entry - part.Start < part.Words.Length)
            ? image
            : throw new InputException($"{name}: there is no code at the entry point, 0x{2L * image.Entry:X}.");

        void CheckPlaces(IEnumerable<Extent> segments, long limit, string memory)
        {
            long end = 0;
            foreach ((long address, long size) in segments.Order(Extent.ByPlace))
            {
                if (address < end)
                {
                    throw new InputException($"{name}: the file fills {memory} address 0x{address:X} twice.");
                }

                end = address + size;
                if (end > limit)
                {
                    throw new InputException($"{name}: the {memory} at 0x{address:X} ends at 0x{end:X}, beyond the "
                        + $"0x{limit:X} bytes that the {image.Width}-bit processor can have.");
                }
            }
        }
    }

    /// <summary>A class, since sorting structs would have to be compiled at every start.</summary>
    private sealed record Extent(long Address, long Size)
    {
        public static Comparer<Extent> ByPlace { get; } = Comparer<Extent>.Create(
            (a, b) => a.Address == b.Address ? a.Size.CompareTo(b.Size) : a.Address.CompareTo(b.Address));
    }
}
