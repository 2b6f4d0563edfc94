using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace Spear2Emu.Benchmarks;

/// <summary>Shows work a second, from the mean time of a benchmark that does a known amount.</summary>
internal sealed class RateColumn(string name, Func<double> workPerRun) : IColumn
{
    public string Id => name;

    public string ColumnName => name;

    public string Legend => "Work a second, from the mean";

    public bool AlwaysShow => true;

    public ColumnCategory Category => ColumnCategory.Custom;

    public int PriorityInCategory => 0;

    public bool IsNumeric => true;

    public UnitType UnitType => UnitType.Dimensionless;

    public bool IsAvailable(Summary summary) => true;

    public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase) =>
        summary[benchmarkCase]?.ResultStatistics is { } nanoseconds
            ? $"{workPerRun() * 1e9 / nanoseconds.Mean:F0}"
            : "-";

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) =>
        GetValue(summary, benchmarkCase);
}
