using System.Runtime.InteropServices;
using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>The sections of the file being assembled, and the means to add to the current one.</summary>
internal sealed class ObjectBuilder
{
    private readonly Dictionary<string, SortedList<long, Section>> _sections = [];
    private readonly Dictionary<Section, (string File, int Line)> _declaredLines = [];
    private readonly List<Section> _commons = [];

    public ObjectBuilder(SourceFile source, int width, Diagnostics diagnostics)
    {
        (Width, Diagnostics, LinesAreDeclared) = (width, diagnostics, source.IsGenerated);
        Current = SectionNamed(".text", SectionKind.Code, 0, new SourceLocation(source.Name, 1, 1));
    }

    public int Width { get; }

    public Diagnostics Diagnostics { get; }

    public SymbolScope Symbols { get; } = new();

    public WordDataCheck WordData { get; } = new();

    public Section Current { get; set; }

    /// <summary>Whether source lines come from <c>.loc</c> rather than from the assembly text.</summary>
    public bool LinesAreDeclared { get; set; }

    public List<Section> Sections => [.. _sections.Values.SelectMany(parts => parts.Values), .. _commons];

    /// <summary>A section keeps the kind with which it was first named.</summary>
    public Section SectionNamed(string name, SectionKind kind, long subsection, SourceLocation location)
    {
        if (!_sections.TryGetValue(name, out SortedList<long, Section>? parts))
        {
            _sections[name] = parts = [];
        }

        return parts.TryGetValue(subsection, out Section? section)
            ? section
            : parts[subsection] = new Section(name, parts.Count > 0 ? parts.Values[0].Kind : kind, location);
    }

    /// <summary>Reserves zeroed data in a section of its own, which the linker drops if another file's wins.</summary>
    public Position Reserve(long sizeBytes, long alignment, SourceLocation location)
    {
        var section = new Section("COMMON", SectionKind.Zeroed, location) { Alignment = alignment };
        Position start = section.Here;
        section.Append(new Repetition(location, [0], new Constant(sizeBytes)));
        _commons.Add(section);
        return start;
    }

    public void DeclareLine(string file, int line) => _declaredLines[Current] = (file, line);

    /// <summary>Call before the words of each instruction.</summary>
    public void BeginInstruction(SourceLocation location)
    {
        RequireContent(location);
        Fragment fragment = Current.Fragments[^1];
        if (Current.Kind != SectionKind.Code)
        {
            return;
        }

        if ((fragment.AnchorOffset + fragment.Bytes.Count) % 2 != 0)
        {
            fragment.Bytes.Add(0);
            throw new StatementException(
                location, "this instruction is at an odd address; put '.p2align 1' before it.");
        }

        (string file, int line) = LinesAreDeclared
            ? _declaredLines.GetValueOrDefault(Current, ("", 0))
            : (location.Outermost.File, location.Outermost.Line);
        if (Current.Lines is not [.., var last] || last.Line != line || last.File != file)
        {
            Current.Lines.Add(new LineRow(Current.Here, file, line));
        }
    }

    public void EmitWord(ushort word) => Current.Fragments[^1].Bytes.AddRange([(byte)word, (byte)(word >> 8)]);

    public void EmitBytes(ReadOnlySpan<byte> bytes, SourceLocation location)
    {
        if (bytes.ContainsAnyExcept((byte)0))
        {
            RequireContent(location);
        }

        Current.Fragments[^1].Bytes.AddRange(bytes);
    }

    public void EmitValue(int sizeBytes, Expression value, SourceLocation location)
    {
        if (value is not Constant { Number: 0 })
        {
            RequireContent(location);
        }

        EmitBytes(stackalloc byte[sizeBytes], location);
        FillLast(sizeBytes, null, value, location);
    }

    public void EmitWithImmediate(
        InstructionDefinition definition, int register, Expression value, SourceLocation location)
    {
        EmitWord(definition.Encode(register));
        FillLast(2, definition, value, location);
    }

    public void EmitPadding(Padding padding)
    {
        if (!padding.IsZero)
        {
            RequireContent(padding.Location);
        }

        Current.Append(padding);
    }

    private void FillLast(int sizeBytes, InstructionDefinition? definition, Expression value, SourceLocation location)
    {
        Fragment fragment = Current.Fragments[^1];
        var fixup = new Fixup(fragment.Bytes.Count - sizeBytes, sizeBytes, definition, value, location);
        if (value is Constant constant)
        {
            fixup.Apply(CollectionsMarshal.AsSpan(fragment.Bytes), new Value(constant.Number), Diagnostics);
        }
        else
        {
            fragment.Fixups.Add(fixup);
        }
    }

    private void RequireContent(SourceLocation location)
    {
        if (Current.Kind == SectionKind.Zeroed)
        {
            throw new StatementException(
                location,
                $"'{Current.Name}' holds only zeros; switch to '.data' for values or '.text' for instructions.");
        }
    }
}
