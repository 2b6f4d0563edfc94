using System.Collections.Concurrent;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models.Claims;

/// <summary>Runs one set of workloads on the machines that a paper's claims ask for, and on each only once.</summary>
/// <param name="keepsMechanism">False only to check that a claim depends on its mechanism.</param>
internal sealed class ClaimBench(IReadOnlyList<Workload> workloads, StudyOptions options, bool keepsMechanism)
{
    private readonly MachineLoader _loader = new();
    private readonly ConcurrentDictionary<(string Workload, Setup Setup), RunResult> _runs = [];
    private readonly ConcurrentQueue<(string Workload, string Text)> _warnings = [];

    public IReadOnlyList<Workload> Workloads => workloads;

    public StudyOptions Options => options;

    public bool KeepsMechanism => keepsMechanism;

    public bool RanToTheEnd { get; private set; } = true;

    /// <summary>What holds for several workloads is said once, without their names.</summary>
    public IEnumerable<string> Warnings => _warnings.Distinct().GroupBy(warning => warning.Text)
        .Select(same => same.ToList() is [{ Workload: not "" and var only }] && workloads.Count > 1
            ? $"{only}: {same.Key}"
            : same.Key)
        .Order(StringComparer.Ordinal);

    public MachineDescription Load(Setup setup) => _loader.Load(
        setup.Preset,
        $"{setup.Settings} {(keepsMechanism ? "" : setup.WithoutMechanism)}"
            .Split(' ', StringSplitOptions.RemoveEmptyEntries));

    /// <returns>For each workload that ran as it should, a result for each machine.</returns>
    public List<RunResult[]> Run(params Setup[] setups)
    {
        Dictionary<Setup, MachineDescription> machines = setups.Distinct().ToDictionary(setup => setup, Load);
        return ForEach(workload =>
        {
            Setup[] missing = [.. machines.Keys.Where(setup => !_runs.ContainsKey((workload.Name, setup)))];
            RunResult[] made = missing.Length == 0
                ? []
                : Run(workload, Array.ConvertAll(missing, setup => machines[setup]), options);
            foreach ((Setup setup, RunResult run) in missing.Zip(made))
            {
                _runs[(workload.Name, setup)] = run;
            }

            return Array.ConvertAll(setups, setup => _runs[(workload.Name, setup)]);
        });
    }

    public RunResult[] Run(Workload workload, MachineDescription[] machines, StudyOptions how)
    {
        RunResult[] runs = ModelRuns.Run(workload, machines, how);
        bool haveEnded = Array.TrueForAll(runs, run => run.Stop == StopReason.Halt);
        Note(workload.Name, ModelRuns.WarningsOf(workload.Name, runs), haveEnded);
        return runs;
    }

    /// <summary>Studies each workload, on every core, and leaves out those that fail.</summary>
    public List<T> ForEach<T>(Func<Workload, T> study) =>
        ModelRuns.ForEachSound(workloads, options, study).ConvertAll(each => each.Result);

    /// <summary>Keeps what a model has to say about its runs.</summary>
    /// <param name="workload">Empty if it is about them all.</param>
    public void Note(string workload, IEnumerable<string> warnings, bool ranToTheEnd)
    {
        string prefix = $"{workload}: ";
        foreach (string warning in warnings)
        {
            bool hasPrefix = warning.StartsWith(prefix, StringComparison.Ordinal);
            _warnings.Enqueue((workload, hasPrefix ? warning[prefix.Length..] : warning));
        }

        if (!ranToTheEnd)
        {
            RanToTheEnd = false;
        }
    }
}
