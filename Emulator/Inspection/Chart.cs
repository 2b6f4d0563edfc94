namespace Spear2Emu.Emulator.Inspection;

/// <param name="Bubble">Why the row's slot holds no instruction any more, if it holds none.</param>
/// <param name="Forwarded">The register that is forwarded to it in this cycle.</param>
internal sealed record ChartCell(ulong Cycle, Stage Stage, string? Bubble, int? Forwarded);

/// <summary>One fetch on its way through the stages.</summary>
/// <param name="Pc">Null if it was a bubble already when the chart begins.</param>
internal sealed record ChartRow(long Id, uint? Pc, string Text, List<ChartCell> Cells);

/// <param name="Cause">Why the cycle is frozen, if it is.</param>
internal sealed record ChartColumn(ulong Cycle, Freeze Freeze, string? Cause);

/// <summary>Instructions by cycles.</summary>
internal sealed record Chart(IReadOnlyList<ChartColumn> Columns, IReadOnlyList<ChartRow> Rows)
{
    public static Chart Of(IReadOnlyList<CycleView> cycles)
    {
        SortedDictionary<long, ChartRow> rows = [];
        foreach (CycleView cycle in cycles)
        {
            foreach (StageView stage in cycle.Stages.Where(stage => stage.Id > 0))
            {
                if (!rows.TryGetValue(stage.Id, out ChartRow? row))
                {
                    rows[stage.Id] = row = new ChartRow(stage.Id, stage.Pc, stage.Text, []);
                }

                Forwarding? path = cycle.Forwardings.FirstOrDefault(each => each.To == stage.Stage);
                int? forwarded = cycle.Freeze == Freeze.None ? path?.Register : null;
                row.Cells.Add(new ChartCell(cycle.Cycle, stage.Stage, stage.Bubble, forwarded));
            }
        }

        return new Chart(
            [.. cycles.Select(cycle => new ChartColumn(cycle.Cycle, cycle.Freeze, cycle.Cause))], [.. rows.Values]);
    }
}
