using Spear2Emu.Emulator.Results;

namespace Spear2Emu.Studies.Models.Papers;

/// <summary>One machine of a comparison. The first of each column is that column's baseline.</summary>
/// <param name="Base">A preset or file.</param>
/// <param name="Settings">As for <c>--set</c>, separated by spaces.</param>
/// <param name="PaperPercent">What the paper reports for the first measure. It is only ever shown.</param>
internal sealed record PaperCell(string Row, string Column, string Base, string Settings, double? PaperPercent);

/// <param name="Of">A share, from a run and that of its baseline; null where it has no meaning.</param>
internal sealed record Measure(string Name, string Heading, Func<RunResult, RunResult, double?> Of)
{
    /// <summary>What the paper reports, if it does so for several measures of one column.</summary>
    public Func<PaperCell, double?>? PaperPercent { get; init; }
}

/// <summary>A paper's comparison of machines, and what it found.</summary>
internal sealed record PaperTable(string Title, IReadOnlyList<PaperCell> Cells, params Measure[] Measures);
