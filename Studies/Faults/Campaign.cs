using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Studies.Faults.Scouting;
using Spear2Emu.Studies.Shards;

namespace Spear2Emu.Studies.Faults;

/// <summary>The faults that are injected into one bit array of one machine, and what came of them.</summary>
internal sealed class Campaign
{
    private readonly FaultSite? _site;

    /// <summary>Makes the site's fault-free run if it has none yet, and chooses the faults.</summary>
    public Campaign(FaultSite site, CampaignPlan plan)
    {
        _site = site;
        Plan = plan;
        Cache = site.Cache;
        Shape = site.ShapeOf(plan.Target);
        Golden = site.Golden;
        if (plan.Faults is not null || plan.TakesNoShortcuts || FindClasses() is not (FaultClasses classes, var isMet))
        {
            Faults = Golden.Place(plan.Draw(Shape, Golden.ExposedCycles));
            Results = new TrialResult?[Faults.Length];
            return;
        }

        Classes = classes;
        Faults = Golden.Place(classes.Representatives(plan.Burst));
        Results = Array.ConvertAll(isMet, needsTrial => needsTrial ? null : TrialResult.Masked);
    }

    /// <summary>One that has run elsewhere, and only takes the results.</summary>
    /// <param name="golden">If it leaves cycles out and has no windows, the caller puts in each fault's cycle.</param>
    public Campaign(CampaignPlan plan, FaultTargetShape shape, GoldenRun golden, FaultClasses? classes)
    {
        Plan = plan;
        Shape = shape;
        Golden = golden;
        Classes = classes;
        Cache = FaultSite.CacheOf(plan.Target, golden.Ending.Result.Machine);
        Faults = golden.Place(classes?.Representatives(plan.Burst) ?? plan.Draw(shape, golden.ExposedCycles));
        Results = new TrialResult?[Faults.Length];
    }

    public FaultSite Site => _site ?? throw new InvalidOperationException("A merged campaign has no program.");

    public CampaignPlan Plan { get; }

    public FaultTargetShape Shape { get; }

    /// <summary>The cache that the array belongs to, if any.</summary>
    public CacheDescription? Cache { get; }

    public GoldenRun Golden { get; }

    /// <summary>Set if each of <see cref="Faults"/> stands for a class of flips.</summary>
    public FaultClasses? Classes { get; }

    public Fault[] Faults { get; }

    /// <summary>By fault; null where the trial is still to run. A journal fills in what it knows.</summary>
    public TrialResult?[] Results { get; }

    /// <summary>The flips that <see cref="Faults"/> stand for.</summary>
    public long AllFaults => Classes is null ? Faults.Length : Shape.AllBits * (long)Golden.ExposedCycles;

    /// <summary>Whether every fault is known to be masked.</summary>
    public bool NeedsNoTrials => Shape.Reach == FaultReach.NeverAlone && Golden.MayRejoin && !Plan.TakesNoShortcuts;

    /// <summary>The faults of the plan's shard that have no result yet.</summary>
    public IEnumerable<int> Open => (Plan.Shard ?? Shard.Whole).Among(Faults.Length).Where(i => Results[i] is null);

    public static void RefuseUnsuitable(MachineDescription machine)
    {
        TimingModels.Refuse(machine, "Fault injection");
        if (machine.Hierarchy.NeedsRehearsal)
        {
            throw new InputException(machine.Hierarchy.KeyOf<INeedsRehearsal>() is null
                ? $"{machine.Name}: a profile for l1d.resize cannot foresee what a fault does; choose another policy."
                : $"{machine.Name}: belady cannot foresee what a fault does; choose another replacement policy.");
        }
    }

    /// <summary>The flips that one of <see cref="Faults"/> stands for.</summary>
    public long WeightOf(int fault) => Classes is null ? 1 : (long)Classes.Weights[fault];

    /// <summary>Runs the trials that have no result yet.</summary>
    public void Run(CancellationToken cancellation = default) => TrialRunner.Run([this], finished: null, cancellation);

    /// <returns>Null if every flip needs a trial of its own.</returns>
    private (FaultClasses Classes, bool[] IsMet)? FindClasses()
    {
        if (NeedsNoTrials)
        {
            return new ClassMeetings(Shape, burst: 1, Golden).Collect();
        }

        using var scout = new Scout(Site);
        if (!scout.CanFollow(Shape.Reach))
        {
            return null;
        }

        var meetings = new ClassMeetings(Shape, Plan.Burst, Golden);
        scout.Follow(meetings);
        scout.Run();
        return meetings.Collect();
    }
}
