using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Studies.Suites;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models.Recycling;

/// <summary>One mode over all chips, relative to <c>var</c>.</summary>
internal sealed record ModeSummary(string Mode, Spread Frequency, Spread Performance, Spread Power, double Donors);

/// <param name="CriticalShare">Of the chips, under <c>recycle</c>.</param>
/// <param name="Slack">For each stage, over the nominal period; null for a limit that a hold time sets.</param>
internal sealed record LoopSummary(string Name, double CriticalShare, double? Slack);

/// <summary>ReCycle over a batch of chips, whose seeds count up from the machine's.</summary>
internal sealed class RecycleAnalysis
{
    public const int Schema = 1;

    private static readonly string[] ModeNames = ["no-var", "var", "recycle", "static-donor", "dynamic-donor"];

    private readonly MachineDescription _machine;
    private readonly RecycleSettings _settings;
    private readonly TimingGraph _nominal;
    private readonly List<RunResult> _runs = [];

    /// <param name="workloads">With none, donors are tuned for frequency alone.</param>
    public RecycleAnalysis(
        IReadOnlyList<Workload> workloads, MachineDescription machine, int chips, StudyOptions options)
    {
        TimingModels.Refuse(machine, "ReCycle");
        _machine = machine;
        _settings = RecycleSettings.Of(machine) ?? new RecycleSettings();
        if (_settings.Edges is not null && workloads.Count > 0)
        {
            throw new InputException(
                "core.recycle.edges describes another pipeline, which runs no program; name none.");
        }

        List<(Workload Workload, (TimeBudget Budget, List<RunResult> Runs) Measured)> sound =
            ModelRuns.ForEachSound(workloads, options, workload => Measure(workload, options));
        Programs = sound.ConvertAll(each => each.Workload.Name);
        foreach ((Workload workload, (_, List<RunResult> runs)) in sound)
        {
            _runs.AddRange(runs);
            Warnings.AddRange(ModelRuns.WarningsOf(workload.Name, runs));
            if (runs[^1].DependsOnTime)
            {
                Warnings.Add(
                    $"{workload.Name}: it reads the time, but the model assumes that no clock changes its path");
            }
        }

        TimeBudget[] budgets = sound.Count == 0
            ? [TimeBudget.ClockOnly]
            : [.. sound.Select(each => each.Measured.Budget)];
        var foundry = new Foundry(_settings);
        ulong first = (ulong?)_settings.Seed ?? machine.Seed;
        (_nominal, Chips) = (foundry.Nominal, new ChipStudy[chips]);
        Cores.For(chips, i =>
        {
            options.Cancellation.ThrowIfCancellationRequested();
            Chips[i] = new ChipStudy(_settings, foundry, first + (ulong)i, budgets);
        });
        if (Array.FindAll(Chips, chip => chip.Plain is null).Length is > 0 and int failed)
        {
            Warnings.Add($"{failed} of {chips} chips fail their hold times under var, and are not compared with it");
        }
    }

    public IReadOnlyList<string> Programs { get; }

    public ChipStudy[] Chips { get; }

    public List<string> Warnings { get; } = [];

    public bool RanToTheEnd => _runs.TrueForAll(run => run.Stop == StopReason.Halt);

    /// <summary>Chips that only skew makes usable.</summary>
    public int Salvaged => Chips.Count(chip => chip is { Plain: null, Skewed: not null });

    public int Rejected => Chips.Count(chip => chip.Skewed is null);

    public double RepeatersRemoved =>
        Numbers.Ratio(Chips.Sum(chip => chip.Repeaters.Removed), Chips.Sum(chip => chip.Repeaters.All));

    public List<Gains[]> Compared => [.. Chips.Select(chip => chip.Gains).OfType<Gains[]>()];

    public List<ModeSummary> Modes => Compared is not { Count: > 0 } chips ? [] :
    [
        .. ModeNames.Select((name, mode) => new ModeSummary(
            name,
            Spread.Of(chips.Select(gains => gains[mode].Frequency)),
            Spread.Of(chips.Select(gains => gains[mode].Performance)),
            Spread.Of(chips.Select(gains => gains[mode].Power)),
            chips.Average(gains => gains[mode].Donors))),
    ];

    /// <summary>Each program's performance over <c>var</c> in each mode, as a mean over the chips.</summary>
    public IEnumerable<ProgramScore> Scores => Compared is not { Count: > 0 } chips ? [] :
        from program in Programs.Index()
        from mode in ModeNames.Index()
        let mean = chips.Average(gains => gains[mode.Index].PerformanceByProgram[program.Index])
        select ProgramScore.Of(program.Item, mode.Item, new Table { ["performance"] = mean });

    public List<LoopSummary> Loops()
    {
        Tuning[] usable = [.. Chips.Select(chip => chip.Skewed).OfType<Tuning>()];
        ILookup<string, int[]> loops = _nominal.Loops()
            .ToLookup(loop => _nominal.NameOf(loop.Select(edge => _nominal.Edges[edge].From)));
        double? Slack(string name) => !loops.Contains(name) ? null
            : usable.Average(
                chip => loops[name].Min(loop => SlackUses.SlackPerStage(chip, loop))) / _nominal.SlowestStage;

        return usable.Length == 0 ? [] :
        [
            .. loops.Select(loop => loop.Key).Union(usable.Select(chip => chip.Clock.CriticalLoop)).Select(name =>
                new LoopSummary(
                    name, (double)usable.Count(chip => chip.Clock.CriticalLoop == name) / usable.Length, Slack(name))),
        ];
    }

    /// <summary>By stage on the SPEAR2, and by their number in <c>edges</c> otherwise.</summary>
    public string[] DonorsOf(Tuning tuning) =>
        Array.ConvertAll(tuning.Donors, edge => _settings.Edges is null ? Recycle.NameOf((Stage)edge) : $"edge {edge}");

    public IEnumerable<Table> Rows() => Chips.Select(chip =>
    {
        var row = new Table { ["seed"] = chip.Seed };
        foreach ((string mode, Tuning? tuning) in ModeNames[1..].Zip([chip.Plain, chip.Skewed, chip.Static]))
        {
            row[mode] = tuning is null ? new Table { ["rejected"] = true } : new Table
            {
                ["rejected"] = false,
                ["period"] = tuning.Clock.Period,
                ["critical_loop"] = tuning.Clock.CriticalLoop,
                ["skews"] = tuning.Clock.Skews,
                ["donors"] = DonorsOf(tuning),
            };
        }

        return row;
    });

    public Table Describe() => new()
    {
        ["schema"] = Schema,
        ["programs"] = Programs,
        ["nominal_period"] = _nominal.SlowestStage,
        ["modes"] = Modes.Select(each => new Table
        {
            ["mode"] = each.Mode,
            ["frequency"] = each.Frequency.Describe(),
            ["performance"] = each.Performance.Describe(),
            ["power"] = each.Power.Describe(),
            ["donors"] = each.Donors,
        }),
        ["loops"] = Loops().Select(loop => new Table
        {
            ["loop"] = loop.Name,
            ["critical"] = loop.CriticalShare,
            ["slack"] = loop.Slack ?? double.NaN,
        }),
        ["repeaters_removed"] = RepeatersRemoved,
        ["salvaged"] = Salvaged,
        ["rejected"] = Rejected,
        ["chips"] = Rows(),
        ["warnings"] = Warnings,
        ["machine"] = _machine.Describe(),
    };

    private (TimeBudget, List<RunResult>) Measure(Workload workload, StudyOptions options)
    {
        ProgramWorkload program = workload as ProgramWorkload ?? throw new InputException(
            $"{workload.Name}: a trace does not tell which instruction uses whose result; name a program, or none.");
        List<RunResult> runs = [];
        var budget = TimeBudget.Measure(_machine, (machine, countsUses) =>
        {
            var run = new WorkloadRun(program, options);
            using var simulation = new Simulation(
                machine, program.Build(machine), run.Options with { CountsResultUses = countsUses },
                options.Cancellation);
            runs.Add(run.RunInStudy(simulation));
            FailedRunException.ThrowIfDisqualified(runs[^1]);
            return runs[^1];
        });
        return (budget, runs);
    }
}
