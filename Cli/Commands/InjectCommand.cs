using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Cli.Cluster;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Commands;

internal sealed class InjectCommand
{
    private const int DefaultFaults = 1000;

    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly StudyOutputOptions _outputs = new();
    private readonly ClusterOptions _cluster = new();
    private readonly Argument<string> _program = new("PROGRAM") { Description = WorkloadOptions.Help };

    private readonly Option<string[]> _targets = new("--target")
    {
        Description =
            "The bit array, such as l1d.tag, l1d.state, l2.data, l1d.trb.replica or core.registers. Repeatable. "
            + "[default: l1d.tag]",
        HelpName = "ARRAY",
    };

    private readonly Option<ulong?> _faults =
        CountOption.Create("--faults", $"Draws N faults. [default: {DefaultFaults}]");

    private readonly Option<string> _margin = new("--margin")
    {
        Description = "Draws enough faults for this margin at 95% confidence, as in 1%.",
        HelpName = "PERCENT",
    };

    private readonly Option<bool> _exhaustive = new("--exhaustive") { Description = "Flips every bit in every cycle." };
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

    private readonly Option<string> _directory = new("--dir")
    {
        Description = "Lets a C program read the files there. What it writes stays in memory.",
        HelpName = "DIRECTORY",
    };

    private readonly Option<bool> _noShortcuts =
        new("--no-shortcuts") { Description = "Runs every trial in full from reset, as a check." };

    public static Command Create()
    {
        var inject = new InjectCommand();
        var command = new Command("inject", "Flip bits in many runs, and report what becomes of them.")
        {
            inject._program, inject._targets, inject._faults, inject._margin, inject._exhaustive, inject._burst,
            inject._seed,
            inject._machine.Machine, inject._machine.Set, inject._vary, inject._machine.Plugin, inject._machine.Json,
        };
        inject._outputs.AddTo(command);
        inject._workload.AddTo(command);
        foreach (Option option in (Option[])[inject._directory, inject._journal, inject._threads, inject._noShortcuts])
        {
            command.Add(option);
        }

        inject._cluster.AddTo(command);
        command.SetAction(inject.Execute);
        return command;
    }

    /// <returns>The exit status.</returns>
    public static int Present(
        List<CampaignSummary> summaries, List<SkippedRun> skipped, StudyOutputs outputs, int resumed, TimeSpan elapsed)
    {
        Console.Error.Write(CampaignReport.Format(summaries, skipped, resumed, elapsed));
        outputs.Write(
            () => summaries is [var only] ? only.Describe()
                : new Table
                {
                    ["schema"] = CampaignSummary.Schema,
                    ["campaigns"] = summaries.Select(summary => summary.Describe())
                },
            () => CampaignReport.CsvRows(summaries),
            () => CampaignPage.Of(summaries));
        return summaries.TrueForAll(summary => summary.IsComplete) ? ExitStatus.Success : ExitStatus.Interrupted;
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
        foreach ((int number, Campaign campaign) in campaigns.Index())
        {
            campaign.Run(
                fault =>
                {
                    journal?.Append(number, fault);
                    lock (line)
                    {
                        line.Show($"{++done:N0} of {total:N0} faults");
                    }
                },
                cancellation);
        }

        line.Clear();
    }

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _program);
        Shard? shard = _cluster.ReadShard(parsed);
        List<CampaignPlan> plans = ReadPlans(parsed).ConvertAll(plan => plan with { Shard = shard });
        MachineLoader loader = _machine.CreateLoader(parsed);
        SweepGrid grid = _machine.LoadGrid(parsed, loader, _vary);
        using var workloads = new Workloads(_workload, parsed);
        using var interruption = new Interruption();
        Workload workload = workloads.Open(parsed.GetRequiredValue(_program));
        StudyOptions options = workloads.ReadOptions(_machine) with { Cancellation = interruption.Token };
        string? journalPath = parsed.GetValue(_journal);
        using var files = new OutputFiles([.. workloads.Files, .. journalPath is null ? [] : new[] { journalPath }]);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);

        var watch = Stopwatch.StartNew();
        var source = new CampaignSource(
            workload, options, parsed.GetValue(_directory) is { } path ? new GrantedDirectory(path) : null);
        List<(string Label, Campaign Campaign)> campaigns =
            [.. grid.Points.SelectMany(point => plans.Select(plan => (point.Label, source.Plan(point.Machine, plan))))];
        List<Campaign> all = campaigns.ConvertAll(each => each.Campaign);
        StudyIdentity Identify() => StudyIdentity.OfCampaigns(workload, grid, options, all);
        if (_cluster.UsesSlurm(parsed))
        {
            return _cluster.RunOnSlurm(parsed, Identify(), loader, outputs, interruption.Token);
        }

        StudyIdentity? identity = shard is null ? null : Identify();
        using Journal? journal = journalPath is null
            ? null
            : new Journal(journalPath, all, source.Identity(grid.Points[0].Machine));
        RunAll(all, journal, interruption.Token);

        List<CampaignSummary> summaries =
            campaigns.ConvertAll(each => new CampaignSummary(workload.Name, each.Label, each.Campaign));
        return shard is null ? Present(summaries, grid.Skipped, outputs, journal?.Resumed ?? 0, watch.Elapsed)
            : interruption.Token.IsCancellationRequested ? throw new OperationCanceledException()
            : outputs.Write(
                ShardFile.Of(shard, identity!, summaries, grid.Skipped),
                $"{all.Sum(campaign => shard.Among(campaign.Faults.Length).Count()):N0} faults"
                + (journal?.Resumed > 0 ? $", {journal.Resumed:N0} of them from the journal" : ""));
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
}
