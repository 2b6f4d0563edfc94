using Spear2Emu.Emulator.Inspection;

namespace Spear2Emu.Cli.Timeline;

/// <summary>One cycle, or a stretch of cycles that are frozen for one cause.</summary>
internal sealed record PanelColumn(CycleView First, ulong LastCycle)
{
    public bool IsFrozen => First.Freeze != Freeze.None;

    public string Heading => First.Cycle == LastCycle ? $"{LastCycle}" : $"{First.Cycle}-{LastCycle}";

    /// <summary>Whether the freeze goes on beyond an end of the chart.</summary>
    public bool IsCut { get; init; }

    public string Length =>
        (First.Cycle == LastCycle ? "1 cycle" : $"{LastCycle - First.Cycle + 1} cycles") + (IsCut ? " shown" : "");

    /// <summary>The sentences on the accesses behind a freeze.</summary>
    public string Explanation => string.Join(' ', First.Accesses
        .Where(access => First.Freeze switch
        {
            Freeze.Fetch => access.Address >= Memory.AddressSpace.CodeBase,
            Freeze.Data => access.Address < Memory.AddressSpace.CodeBase,
            _ => false,
        })
        .Select(access => access.Cache is null ? access.Sentence : $"[{access.Cache}] {access.Sentence}"));
}

/// <param name="Cells">One for each column; null where the row is in no stage.</param>
internal sealed record PanelRow(string Place, string Text, ChartCell?[] Cells, string Remarks);

/// <summary>As much of a chart as fits across a page. Cutting it up keeps its size linear in its cycles.</summary>
internal sealed record Panel(PanelColumn[] Columns, PanelRow[] Rows)
{
    public const string Frozen = "=";
    public const string Bubble = "o";
    public const string Forwarded = "<";

    public string Heading => $"Cycles {Columns[0].First.Cycle} to {Columns[^1].LastCycle}";

    public static IEnumerable<Panel> Split(IReadOnlyList<CycleView> cycles, Names names, int columnsEach) =>
        Fold(cycles).Chunk(columnsEach).Select(columns => new Panel(
            columns,
            [.. Chart.Of([.. columns.Select(column => column.First)]).Rows.Select(row => Lay(row, columns, names))]));

    public static string LetterOf(Stage stage) => "FDXW".Substring((int)stage, 1);

    public static string Mark(ChartCell? cell, PanelColumn column) => cell is null ? ""
        : column.IsFrozen ? Frozen
        : cell.Bubble is not null ? Bubble
        : LetterOf(cell.Stage) + (cell.Forwarded is null ? "" : Forwarded);

    private static List<PanelColumn> Fold(IReadOnlyList<CycleView> cycles)
    {
        List<PanelColumn> columns = [];
        foreach (CycleView cycle in cycles)
        {
            if (columns is [.., { IsFrozen: true } latest] && latest.First.Freeze == cycle.Freeze)
            {
                columns[^1] = latest with { LastCycle = cycle.Cycle };
            }
            else
            {
                columns.Add(new PanelColumn(cycle, cycle.Cycle) { IsCut = columns.Count == 0 && cycle.FrozenFor > 1 });
            }
        }

        if (cycles is [.., var last] && last.FrozenFor < last.FreezeLength)
        {
            columns[^1] = columns[^1] with { IsCut = true };
        }

        return columns;
    }

    private static PanelRow Lay(ChartRow row, PanelColumn[] columns, Names names) => new(
        row.Pc is { } pc ? names.OfCode(pc) : "",
        row.Text,
        Array.ConvertAll(columns, column => row.Cells.Find(cell => cell.Cycle == column.First.Cycle)),
        string.Join("; ", row.Cells
            .Select(cell => cell.Bubble ?? (cell.Forwarded is { } register ? $"r{register} forwarded" : null))
            .OfType<string>()
            .Distinct()));
}
