using Spear2Emu.Loader;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain.Linking;

/// <summary>Turns sections that have their addresses into bytes and source lines.</summary>
internal sealed class SectionWriter(LinkContext context)
{
    public const int MaxContentBytes = 128 << 20;

    private long _contentBytes;

    public static List<SourceLine> Lines(IEnumerable<Section> code)
    {
        List<SourceLine> lines = [];
        foreach (Section section in code.Where(section => section.End > section.Address))
        {
            foreach (LineRow row in section.Lines.Append(new LineRow(section.Here, "", 0)))
            {
                uint start = (uint)((row.Position.Address + 1) / 2);
                if (lines is [.., var last] && last.Start == start)
                {
                    lines.RemoveAt(lines.Count - 1);
                }

                if (row.Line != 0 || lines is [.., { Line: > 0 }])
                {
                    lines.Add(new SourceLine(start, row.Line == 0 ? "" : row.File, row.Line));
                }
            }
        }

        return lines;
    }

    /// <summary>A section with a fixed address stays by itself; the others of each kind become one.</summary>
    public List<OutputSection> Write(IEnumerable<Section> sections) =>
    [
        .. sections
            .GroupBy(section => (section.Kind, Alone: section.FixedAddress is null ? null : section))
            .Select(group => Join([.. group]))
            .Where(section => section.SizeBytes > 0),
    ];

    private OutputSection Join(Section[] parts)
    {
        Section first = parts[0];
        long size = Layout.RoundUp(parts[^1].End - first.Address, first.Kind == SectionKind.Code ? 2 : 1);
        long stored = first.Kind == SectionKind.Zeroed ? 0 : size;
        if ((_contentBytes += stored) > MaxContentBytes)
        {
            throw context.Diagnostics.Fatal(first.Location, "the program's code and initial data exceed the limit of "
                + $"{MaxContentBytes >> 20} MiB; reserve empty space in '.bss'.");
        }

        byte[] content = new byte[stored];
        foreach (Fragment fragment in parts.SelectMany(part => part.Fragments))
        {
            Write(fragment, stored == 0 ? [] : content.AsSpan((int)(fragment.Address - first.Address)));
        }

        string name = first.FixedAddress is not null ? first.Name : first.Kind switch
        {
            SectionKind.Code => ".text",
            SectionKind.ReadOnly => ".rodata",
            SectionKind.Data => ".data",
            _ => ".bss",
        };
        return new OutputSection(name, first.Kind, (uint)first.Address, (uint)size, content);
    }

    private void Write(Fragment fragment, Span<byte> bytes)
    {
        bool isStored = !bytes.IsEmpty;
        if (isStored)
        {
            fragment.Bytes.CopyTo(bytes);
        }

        foreach (Fixup fixup in fragment.Fixups)
        {
            try
            {
                if (fixup.Expression.Evaluate(context.Pass) is { } value)
                {
                    fixup.Apply(bytes, value, context.Diagnostics);
                }
            }
            catch (ArithmeticException error)
            {
                context.Diagnostics.Error(fixup.Location, error.Message);
            }
        }

        if (fragment.Tail is not { } tail)
        {
            return;
        }

        try
        {
            tail.Write(context, fragment, isStored ? bytes.Slice(fragment.Bytes.Count, (int)tail.Size) : []);
            if (fragment.Section.Kind == SectionKind.Code && !tail.HasFixedSize
                && (fragment.TailAddress + tail.Size) % 2 != 0)
            {
                context.Diagnostics.Error(tail.Location, "this leaves the code at an odd address.");
            }
        }
        catch (ArithmeticException error)
        {
            context.Diagnostics.Error(tail.Location, error.Message);
        }
    }
}
