using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Suites;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models;

/// <summary>PARMA or MACAU over several workloads, whose rates are those of running them one after another.</summary>
internal sealed class FailureRateStudy
{
    private const int Schema = 1;

    private readonly UpsetSettings _settings;
    private readonly List<(string Workload, double Cycles, Table Metrics)> _runs = [];

    /// <param name="model">The name of a mechanism that the machine has.</param>
    public FailureRateStudy(
        string model, MachineDescription machine, IReadOnlyList<Workload> workloads, StudyOptions options)
    {
        Cache = CacheWith(model, machine)!;
        _settings = (UpsetSettings)Cache.Mechanisms.First(choice => choice.Mechanism.Name == model).Settings!;
        foreach ((Workload workload, RunResult result) in
            ModelRuns.ForEachSound(workloads, options, each => ModelRuns.Run(each, [machine], options)[0]))
        {
            Warnings.AddRange(ModelRuns.WarningsOf(workload.Name, [result]));
            RanToTheEnd &= result.Stop == StopReason.Halt;
            _runs.Add((workload.Name, result.TotalCycles ?? result.Cycles, (Table)result.MetricsOf(Cache.Name)[model]));
        }

        if (_runs.Count > 0)
        {
            Combine();
        }
    }

    public CacheDescription Cache { get; }

    public int Workloads => _runs.Count;

    /// <summary>The model's metrics over all the workloads: a table for each code, then any estimates.</summary>
    public Table Total { get; } = [];

    public List<string> Warnings { get; } = [];

    public bool RanToTheEnd { get; } = true;

    /// <summary>The one nearest to the core, if several have the model.</summary>
    public static CacheDescription? CacheWith(string model, MachineDescription machine) =>
        machine.Hierarchy.Caches.FirstOrDefault(cache => cache.Mechanisms.Any(each => each.Mechanism.Name == model));

    public IEnumerable<Table> Rows() => _runs.Select(run =>
    {
        var row = new Table { ["program"] = run.Workload, ["cycles"] = (ulong)run.Cycles };
        foreach ((string name, object value) in run.Metrics)
        {
            row[name] = value;
        }

        return row;
    });

    /// <summary>Each program's rates under each code.</summary>
    public IEnumerable<ProgramScore> Scores =>
        from run in _runs
        from code in run.Metrics
        where code.Value is Table
        select ProgramScore.Of(run.Workload, code.Key, (Table)code.Value);

    public Table Describe() => new()
    {
        ["schema"] = Schema,
        ["cache"] = Cache.Name,
        ["total"] = Total,
        ["runs"] = Rows().ToList(),
        ["warnings"] = Warnings,
    };

    private void Combine()
    {
        double cycles = _runs.Sum(run => run.Cycles);
        foreach ((string name, object first) in _runs[0].Metrics)
        {
            if (first is Table code)
            {
                Table rates = _runs.Select(run => Failures.Read((Table)run.Metrics[name])).Aggregate((a, b) => a + b)
                    .Describe(_settings, cycles);
                rates["check_bits"] = code["check_bits"];
                Total[name] = rates;
            }
            else if (first is double)
            {
                Total[name] = Numbers.Ratio(_runs.Sum(run => run.Cycles * (double)run.Metrics[name]), cycles);
            }
        }
    }
}
