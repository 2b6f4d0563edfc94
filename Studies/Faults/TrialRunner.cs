using System.Collections.Concurrent;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Emulator.Trials;
using Spear2Emu.Studies.Faults.Scouting;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// Runs the open trials of campaigns on one site. A single fault-free run, the leader, moves forward through time,
/// and each trial starts as a copy of it, so no snapshot has to be stored.
/// </summary>
internal sealed class TrialRunner
{
    private readonly FaultSite _site;
    private readonly IReadOnlyList<Campaign> _campaigns;
    private readonly Action<Campaign, int>? _finished;
    private readonly CancellationToken _cancellation;

    // Millions of trials come to a few distinct results.
    private readonly ConcurrentDictionary<TrialResult, TrialResult> _distinct = [];
    private readonly Lock _leading = new();
    private List<OpenTrial> _open = [];
    private int _next;

    private TrialRunner(
        IReadOnlyList<Campaign> campaigns, Action<Campaign, int>? finished, CancellationToken cancellation)
    {
        _site = campaigns[0].Site;
        _campaigns = campaigns;
        _finished = finished;
        _cancellation = cancellation;
    }

    private CampaignPlan Plan => _campaigns[0].Plan;

    /// <summary>Runs the trials that have no result yet. The plans must agree on threads and shortcuts.</summary>
    /// <param name="finished">Told each fault's index once its result is in, from any thread.</param>
    public static void Run(
        IEnumerable<Campaign> campaigns, Action<Campaign, int>? finished, CancellationToken cancellation)
    {
        foreach (var onOneSite in campaigns.Where(campaign => campaign.Open.Any()).GroupBy(campaign => campaign.Site))
        {
            try
            {
                new TrialRunner([.. onOneSite], finished, cancellation).Run();
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                return;
            }
        }
    }

    private void Run()
    {
        if (Plan.TakesNoShortcuts)
        {
            ListOpenTrials(starts: []);
            Cores.For(Plan.Threads, _ => RunFromReset());
            return;
        }

        HashSet<ulong> linesInUse = ScoutAndListOpenTrials();
        using var leaderEngines = new SharedEngines();
        using IFaultSubject leader = _site.CreateTrialSubject();
        leader.Simulation?.Borrow(leaderEngines);
        Cores.For(Plan.Threads, _ => RunFromCopies(leader, linesInUse));
    }

    /// <returns>Every line that the fault-free run asks the site's cache for.</returns>
    private HashSet<ulong> ScoutAndListOpenTrials()
    {
        using var scout = new Scout(_site);

        // A class has its trial at its last flip already.
        Dictionary<Campaign, Func<int, TrialStart>> starts = _campaigns.Where(campaign => campaign.Classes is null)
            .ToDictionary(campaign => campaign, campaign => scout.FindStarts(campaign.Shape, campaign.Faults));
        scout.Run();
        ListOpenTrials(starts);
        return scout.LinesInUse;
    }

    /// <summary>Puts the trials in the order of their starts, and settles the faults that need none.</summary>
    private void ListOpenTrials(Dictionary<Campaign, Func<int, TrialStart>> starts)
    {
        _open = new List<OpenTrial>(_campaigns.Sum(campaign => campaign.Open.Count()));
        foreach (Campaign campaign in _campaigns)
        {
            Func<int, TrialStart>? startOf = starts.GetValueOrDefault(campaign);
            foreach (int index in campaign.Open)
            {
                TrialStart start = startOf?.Invoke(index) ?? new TrialStart(campaign.Faults[index].Cycle);
                var trial = new OpenTrial(campaign, index, start);
                if (start.Cycle == SampledMeetings.NeverMet || campaign.NeedsNoTrials)
                {
                    Settle(trial, TrialResult.Masked);
                }
                else
                {
                    _open.Add(trial);
                }
            }
        }

        _open.Sort((one, other) => one.Start.Cycle.CompareTo(other.Start.Cycle));
    }

    private void RunFromReset()
    {
        while (TryTake(out OpenTrial open))
        {
            using IFaultSubject subject = _site.CreateTrialSubject();
            Settle(open, Strike(subject, open).ConcludeInFull());
        }
    }

    private void RunFromCopies(IFaultSubject leader, HashSet<ulong> linesInUse)
    {
        using var tools = new SnapshotTools();
        while (true)
        {
            OpenTrial open;
            IFaultSubject copy;
            lock (_leading)
            {
                if (!TryTake(out open))
                {
                    return;
                }

                leader.RunUntil(open.Start.Cycle);
                copy = leader.Snapshot(tools);
            }

            using (copy)
            {
                Settle(open, Strike(copy, open).ConcludeEarly(linesInUse, tools));
            }
        }
    }

    private bool TryTake(out OpenTrial trial)
    {
        int position = Interlocked.Increment(ref _next) - 1;
        trial = position < _open.Count ? _open[position] : default;
        return position < _open.Count && !_cancellation.IsCancellationRequested;
    }

    private Trial Strike(IFaultSubject subject, OpenTrial open)
    {
        var trial = new Trial(subject, _site.Golden, _site.Symbols);
        Fault fault = open.Campaign.Faults[open.Index] with { Cycle = open.Start.Cycle };
        trial.Strike(open.Campaign.Plan.Target, fault, open.Start.EvadesGuard);
        return trial;
    }

    private void Settle(OpenTrial trial, TrialResult result)
    {
        // A trial that was cut short has no verdict.
        if (!_cancellation.IsCancellationRequested)
        {
            trial.Campaign.Results[trial.Index] = _distinct.GetOrAdd(result, result);
            _finished?.Invoke(trial.Campaign, trial.Index);
        }
    }

    private readonly record struct OpenTrial(Campaign Campaign, int Index, TrialStart Start);
}
