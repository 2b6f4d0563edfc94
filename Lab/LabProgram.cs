using Spear2Emu.Loader;

namespace Spear2Emu.Lab;

/// <summary>A program that the page has loaded, and how its instructions belong to the text in the editor.</summary>
/// <param name="FileName">The name by which its table of lines knows that text.</param>
internal sealed record LabProgram(ProgramImage Image, string FileName, string Warnings = "")
{
    /// <summary>The text, if the page does not have it: that of a bundled program.</summary>
    public string? Source { get; init; }

    /// <summary>0 if the instruction is not from the editor's text.</summary>
    public int LineAt(uint pc) => Image.Lines.At(pc) is { } line && IsInEditor(line) ? line.Line : 0;

    /// <summary>The first instruction of each line that has one.</summary>
    public Dictionary<int, uint> FirstInstructions() => Image.Lines.Entries
        .Where(IsInEditor).DistinctBy(line => line.Line).ToDictionary(line => line.Line, line => line.Start);

    /// <summary>The instructions of the editor's text, but for those of one line.</summary>
    public HashSet<uint> InstructionsOutside(int line) =>
    [
        .. from segment in Image.Code
           from offset in Enumerable.Range(0, segment.Words.Length)
           let pc = segment.Start + (uint)offset
           where LineAt(pc) is > 0 and int own && own != line
           select pc,
    ];

    private bool IsInEditor(SourceLine line) => line.Line > 0 && Path.GetFileName(line.File) == FileName;
}
