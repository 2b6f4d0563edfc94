using System.Text;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain.Linking;

namespace Spear2Emu.Toolchain.Output;

/// <summary>
/// Writes S-records as the original boot loader wants them: S3 and S7 only, in lines below 80 characters.
/// </summary>
internal static class SRecordWriter
{
    private const int BytesPerRecord = 16;

    public static string Write(LinkedProgram program)
    {
        var text = new StringBuilder();
        Add(text, '0', [0, 0, .. "spear2"u8]);
        foreach (OutputSection section in program.Sections.OrderBy(section => section.IsCode))
        {
            uint address = section.Address + (section.IsCode ? AddressMap.CodeLoadAddress(program.Width) : 0);
            foreach (byte[] chunk in section.Content.Chunk(BytesPerRecord))
            {
                Add(text, '3', [.. BigEndian(address), .. chunk]);
                address += BytesPerRecord;
            }
        }

        Add(text, '7', BigEndian(2 * program.Entry));
        return text.ToString();
    }

    private static byte[] BigEndian(uint value) =>
        [(byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value];

    private static void Add(StringBuilder text, char type, byte[] fields)
    {
        byte[] counted = [(byte)(fields.Length + 1), .. fields];
        text.Append('S')
            .Append(type)
            .Append(Convert.ToHexString([.. counted, SRecordReader.Checksum(counted)]))
            .Append("\r\n");
    }
}
