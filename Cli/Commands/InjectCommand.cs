using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Cli.Cluster;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Models;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Cli.Commands;

internal sealed class InjectCommand
{
    private const int DefaultFaults = 1000;

    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly StudyOutputOptions _outputs = new();
    private readonly ClusterOptions _cluster = new();
    private readonly Argument<string[]> _programs =
        new("PROGRAM") { Description = WorkloadOptions.Help, Arity = ArgumentArity.ZeroOrMore };

    private readonly Option<string[]> _targets = new("--target")
    {
        Description =
            "The bit array, such as l1d.tag, l1d.state, l2.data, l1d.trb.replica, memory or core.registers. "
            + "Repeatable. [default: l1d.tag]",
        HelpName = "ARRAY",
    };

    private readonly Option<ulong?> _faults =
        CountOption.Create("--faults", $"Draws N faults. [default: {DefaultFaults}]");

    private readonly Option<string> _margin = new("--margin")
    {
        Description = "Draws enough faults for this margin at 95% confidence, as in 1%.",
        HelpName = "PERCENT",
    };

    private readonly Option<bool> _exhaustive = new("--exhaustive")
    {
        Description = "Gives exact rates over every bit in every cycle. Flips of equal fate share a trial.",
    };

    private readonly Option<ulong?> _burst =
        CountOption.Create("--burst", "Flips N adjacent bits each time. [default: 1]");
    private readonly Option<ulong?> _seed =
        CountOption.Create("--seed", "Decides the faults, and nothing else. [default: 1]");
    private readonly Option<ulong?> _threads =
        CountOption.Create("--threads", "Runs at most N trials at once. [default: one for each core]");

    private readonly Option<string[]> _vary = new("--vary")
    {
        Description = "Compares the values of a key, as in 'sweep'. Repeatable, as is --machine.",
        HelpName = "KEY=VALUES",
    };

    private readonly Option<string> _journal = new("--journal")
    {
        Description = "Notes each trial here; the same command then goes on where it was stopped.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _noShortcuts =
        new("--no-shortcuts") { Description = "Runs every trial in full from reset, as a check." };

    public static Command Create()
    {
        var inject = new InjectCommand();
        var command = new Command("inject", "Flip bits in many runs, and report what becomes of them.")
        {
            inject._programs, inject._targets, inject._faults, inject._margin, inject._exhaustive, inject._burst,
            inject._seed, inject._machine.Machine, inject._machine.Set, inject._vary, inject._machine.Plugin,
            inject._machine.WarmUp, inject._machine.Json,
        };
        inject._outputs.AddTo(command);
        inject._workload.AddTo(command);
        foreach (Option option in (Option[])[inject._journal, inject._threads, inject._noShortcuts])
        {
            command.Add(option);
        }

        inject._cluster.AddTo(command);
        command.SetAction(inject.Execute);
        return command;
    }

    /// <returns>The exit status.</returns>
    public static int Present(CampaignSet campaigns, StudyOutputs outputs, int resumed, TimeSpan elapsed)
    {
        outputs.Write(CampaignReport.Of(campaigns, resumed, elapsed));
        return !campaigns.Summaries.TrueForAll(summary => summary.IsComplete) ? ExitStatus.Interrupted
            : campaigns.Failures.Count > 0 ? ExitStatus.GuestStopped
            : ExitStatus.Success;
    }

    private static int Bounded(ParseResult parsed, Option<ulong?> option, int fallback, int most) =>
        parsed.GetValue(option) switch
        {
            null => fallback,
            ulong value when value >= 1 && value <= (ulong)most => (int)value,
            _ => throw new InputException($"{option.Name} must be from 1 to {most:N0}."),
        };

    private static void RunAll(List<Campaign> campaigns, Journal? journal, CancellationToken cancellation)
    {
        var line = new ProgressLine();
        int done = journal?.Resumed ?? 0;
        int total = done + campaigns.Sum(campaign => campaign.Open.Count());
        Dictionary<Campaign, int> numbers = campaigns.Index().ToDictionary(each => each.Item, each => each.Index);
        void Note(Campaign campaign, int fault)
        {
            journal?.Append(numbers[campaign], fault);
            lock (line)
            {
                line.Show($"{++done:N0} of {total:N0} trials");
            }
        }

        TrialRunner.Run(campaigns, Note, cancellation);
        line.Clear();
    }

    /// <summary>Makes every run without faults. A program whose run fails on any machine gets no campaign.</summary>
    private static List<PlannedProgram> Plan(
        List<Workload> workloads, SweepGrid grid, List<CampaignPlan> plans, StudyOptions options)
    {
        try
        {
            return ModelRuns.ForEachSound(workloads, options, workload =>
            {
                var source = new CampaignSource(workload, options);
                return new PlannedProgram(
                    workload.Name, source,
                    [.. grid.Points.SelectMany(
                        _ => plans, (point, plan) => (point.Label, source.Plan(point.Machine, plan)))]);
            }).ConvertAll(planned => planned.Result);
        }
        catch (NothingToStudyException)
        {
            return [];
        }
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _programs);
        Shard? shard = _cluster.ReadShard(parsed);
        List<CampaignPlan> plans = ReadPlans(parsed).ConvertAll(plan => plan with { Shard = shard });
        MachineLoader loader = _machine.CreateLoader(parsed);
        SweepGrid grid = _machine.LoadGrid(parsed, loader, _vary);
        using var workloads = new Workloads(_workload, _machine, parsed);
        List<Workload> opened = workloads.OpenAll(parsed.GetValue(_programs) ?? []);
        using var interruption = new Interruption();
        StudyOptions options = workloads.ReadOptions() with { Cancellation = interruption.Token };
        string? journalPath = parsed.GetValue(_journal);
        using var files = new OutputFiles(workloads.Files, journalPath);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);
        outputs.CheckBaseline(grid.Points.SelectMany(
            _ => plans, (point, plan) => plans.Count == 1 ? point.Label : $"{point.Label} {plan.Target}"));

        var watch = Stopwatch.StartNew();
        List<PlannedProgram> programs = Plan(opened, grid, plans, options);
        List<Campaign> all = [.. programs.SelectMany(program => program.Campaigns.Select(each => each.Campaign))];
        CampaignSet Summarise() => new(
            [.. programs.SelectMany(
                program => program.Campaigns,
                (program, each) => new CampaignSummary(program.Name, each.Label, each.Campaign))],
            grid.Skipped, options.Failures, IsSuite: workloads.HasSuite || opened.Count > 1);
        if (all.Count == 0)
        {
            return Present(Summarise(), outputs, resumed: 0, watch.Elapsed);
        }

        StudyIdentity Identify() => StudyIdentity.OfCampaigns(opened, grid, options, all);
        if (_cluster.UsesSlurm(parsed))
        {
            return _cluster.RunOnSlurm(parsed, Identify(), opened, loader, outputs, interruption.Token);
        }

        StudyIdentity? identity = shard is null ? null : Identify();
        using Journal? journal = journalPath is null
            ? null
            : new(
                journalPath, all, [.. programs.SelectMany(program => program.Source.Identity(grid.Points[0].Machine))]);
        RunAll(all, journal, interruption.Token);
        CampaignSet campaigns = Summarise();
        if (shard is null)
        {
            return Present(campaigns, outputs, journal?.Resumed ?? 0, watch.Elapsed);
        }

        interruption.Token.ThrowIfCancellationRequested();
        return outputs.Write(
            ShardFile.Of(shard, identity!, campaigns),
            $"{all.Sum(campaign => shard.Among(campaign.Faults.Length).Sum(campaign.WeightOf)):N0} faults"
            + (journal?.Resumed > 0 ? $", {journal.Resumed:N0} of them from the journal" : ""),
            campaigns.Failures.Concat(all.SelectMany(campaign => campaign.Golden.Ending.Result.Warnings)));
    }

    private List<CampaignPlan> ReadPlans(ParseResult parsed)
    {
        string? margin = parsed.GetValue(_margin);
        bool isExhaustive = parsed.GetValue(_exhaustive);
        if (new[] { parsed.GetValue(_faults) is not null, margin is not null, isExhaustive }.Count(given => given) > 1)
        {
            throw new InputException(
                "--faults, --margin and --exhaustive each set the number of faults; give one of them.");
        }

        int? faults = isExhaustive ? null : margin is null
            ? Bounded(parsed, _faults, DefaultFaults, CampaignPlan.MaxFaults)
            : FaultsFor(margin);
        return
        [
            .. (parsed.GetValue(_targets) is { Length: > 0 } given ? given : ["l1d.tag"])
            .Select(target => target.Trim().ToLowerInvariant()).Distinct()
                .Select(target => new CampaignPlan(
                    target, faults, parsed.GetValue(_seed) ?? 1, Bounded(parsed, _burst, 1, Fault.MaxBurst))
                {
                    TakesNoShortcuts = parsed.GetValue(_noShortcuts),
                    Threads = Bounded(parsed, _threads, Environment.ProcessorCount, 4096),
                }),
        ];
    }

    private static int FaultsFor(string margin)
    {
        // Without the sign, 1 could be a percentage or a share; below 0.5 only a share makes sense.
        bool isPercent = margin.EndsWith('%');
        return double.TryParse(margin.TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && (isPercent ? value / 100 : value) is > 0 and < 0.5 and double share
            && Proportion.SampleSizeFor(share) is <= CampaignPlan.MaxFaults and double faults
                ? (int)faults
                : throw new InputException(
                    $"--margin takes a percentage from 0.04% to below 50%, with its sign, as in 1%; not '{margin}'.");
    }

    private sealed record PlannedProgram(
        string Name, CampaignSource Source, List<(string Label, Campaign Campaign)> Campaigns);
}
