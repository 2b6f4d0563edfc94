using Spear2Emu.Loader;
using Spear2Emu.Loader.Debugging;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain.Linking;

/// <summary>A run of memory. Addresses count bytes, in code too; a zeroed section has a size but no content.</summary>
internal sealed record OutputSection(string Name, SectionKind Kind, uint Address, uint SizeBytes, byte[] Content)
{
    public bool IsCode => Kind == SectionKind.Code;
}

/// <summary>What the linker makes, and the writers turn into files.</summary>
/// <param name="Entry">An instruction index.</param>
/// <param name="Lines">In address order; each run of code ends with a row of line 0.</param>
internal sealed record LinkedProgram(
    int Width,
    uint Entry,
    IReadOnlyList<OutputSection> Sections,
    IReadOnlyList<Symbol> Symbols,
    IReadOnlyList<SourceLine> Lines,
    IReadOnlyList<string> Warnings)
{
    public DebugInfo Debug { get; init; } = DebugInfo.None;

    public long CodeBytes => Sections.Where(part => part.IsCode).Sum(part => part.SizeBytes);

    public ProgramImage ToImage() => new(
        Width,
        Entry,
        [.. Sections.Where(part => part.IsCode).Select(part => CodeSegment.FromBytes(part.Address, part.Content))],
        [.. Sections.Where(part => !part.IsCode)
            .Select(part => new DataSegment(part.Address, part.Content, part.SizeBytes))])
    {
        Symbols = new SymbolTable(Symbols),
        Lines = new SourceMap(Lines),
        Debug = new Lazy<DebugInfo>(Debug),
    };
}
