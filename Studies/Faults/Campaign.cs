using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Shards;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// Many trials on one bit array of one machine. A single fault-free run moves forward through time, and each trial
/// starts as a copy of it, so no snapshot has to be stored.
/// </summary>
internal sealed class Campaign
{
    private readonly Func<MachineDescription, IFaultSubject> _createSubject;
    private readonly SymbolTable _symbols;
    private readonly MachineDescription _trialMachine;
    private readonly MachineDescription _measuredMachine;

    /// <summary>Makes the fault-free run, and draws the faults.</summary>
    /// <param name="createSubject">Gives a run at reset.</param>
    public Campaign(MachineDescription machine, CampaignPlan plan,
        Func<MachineDescription, IFaultSubject> createSubject, SymbolTable symbols)
    {
        (Plan, _createSubject, _symbols) = (plan, createSubject, symbols);
        RefuseUnsuitable(machine);
        _trialMachine = machine with { Hierarchy = machine.Hierarchy.WithAvfOnlyOn(null) };
        using (IFaultSubject subject = CreateTrialSubject())
        {
            Shape = FaultTargets.Find(subject, plan.Target).Shape;
            Cache = BitArrays.CacheOf(plan.Target, subject.Hierarchy)?.Description;
        }

        _measuredMachine = machine with { Hierarchy = machine.Hierarchy.WithAvfOnlyOn(Cache?.Name) };
        using (IFaultSubject subject = createSubject(_measuredMachine))
        {
            Golden = GoldenRun.Of(subject);
        }

        Faults = Golden.Place(plan.Draw(Shape, Golden.ExposedCycles));
        Results = new TrialResult?[Faults.Length];
    }

    /// <summary>One that has run elsewhere, and only takes the results.</summary>
    /// <param name="exposedCycles">If they are not all, the caller puts in each fault's cycle.</param>
    public Campaign(CampaignPlan plan, FaultTargetShape shape, RunResult faultFree, ulong cycles, ulong? exposedCycles)
    {
        (Plan, Shape, _symbols) = (plan, shape, new SymbolTable([]));
        _trialMachine = _measuredMachine = faultFree.Machine;
        _createSubject = _ => throw new InvalidOperationException("A merged campaign has no program.");
        Cache = faultFree.Machine.Hierarchy.Caches.FirstOrDefault(cache => plan.Target.Split('.')[0] == cache.Name);
        Golden = new GoldenRun(new Ending(faultFree, ""), cycles, MayRejoin: false, WroteCode: false)
        {
            ExposedCycles = exposedCycles ?? cycles,
        };
        Faults = plan.Draw(shape, Golden.ExposedCycles);
        Results = new TrialResult?[Faults.Length];
    }

    public CampaignPlan Plan { get; }

    public FaultTargetShape Shape { get; }

    /// <summary>The cache that the array belongs to; null for the core's.</summary>
    public CacheDescription? Cache { get; }

    public GoldenRun Golden { get; }

    public Fault[] Faults { get; }

    /// <summary>By fault; null where the trial is still to run. A journal fills in what it knows.</summary>
    public TrialResult?[] Results { get; }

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

    /// <summary>Runs the trials that have no result yet.</summary>
    /// <param name="finished">Told each fault's index once its result is in, from any thread.</param>
    public void Run(Action<int>? finished = null, CancellationToken cancellation = default)
    {
        if (!Open.Any())
        {
            return;
        }

        (ulong[] starts, HashSet<ulong>? linesInUse) = Plan.TakesNoShortcuts ? (CyclesOfFaults(), null) : FindStarts();
        var open = new Queue<int>(Open.OrderBy(index => starts[index]));
        using IFaultSubject leader = CreateTrialSubject();
        Cores.For(Plan.Threads, _ =>
        {
            var tools = new SnapshotTools();
            while (true)
            {
                int index;
                IFaultSubject? copy = null;
                lock (open)
                {
                    if (cancellation.IsCancellationRequested || !open.TryDequeue(out index))
                    {
                        return;
                    }

                    if (linesInUse is not null && starts[index] != Scout.NeverMet)
                    {
                        leader.RunUntil(starts[index]);
                        copy = leader.Snapshot(tools);
                    }
                }

                TrialResult result = starts[index] == Scout.NeverMet
                    ? TrialResult.Masked
                    : RunTrial(copy ?? CreateTrialSubject(), Faults[index] with { Cycle = starts[index] }, linesInUse);

                // A trial that was cut short has no verdict.
                if (!cancellation.IsCancellationRequested)
                {
                    Results[index] = result;
                    finished?.Invoke(index);
                }
            }
        });
    }

    private TrialResult RunTrial(IFaultSubject subject, Fault fault, HashSet<ulong>? linesInUse)
    {
        using (subject)
        {
            var trial = new Trial(subject, Golden, _symbols);
            trial.Strike(Plan.Target, fault);
            return linesInUse is null ? trial.ConcludeInFull() : trial.Conclude(linesInUse);
        }
    }

    private IFaultSubject CreateTrialSubject()
    {
        IFaultSubject subject = _createSubject(_trialMachine);
        subject.Simulation?.IgnoreRegion();
        FaultTargets.Prepare(subject, Plan.Target);
        return subject;
    }

    private ulong[] CyclesOfFaults() => Array.ConvertAll(Faults, fault => fault.Cycle);

    /// <summary>The cycle at which each trial can start, or <see cref="Scout.NeverMet"/>.</summary>
    private (ulong[] Starts, HashSet<ulong> LinesInUse) FindStarts()
    {
        if (Cache is null)
        {
            return (CyclesOfFaults(), []);
        }

        if (Shape.Reach == FaultReach.NeverAlone && Golden.MayRejoin)
        {
            return (Array.ConvertAll(Faults, _ => Scout.NeverMet), []);
        }

        bool canLieDormant = Shape.Reach is FaultReach.Tag or FaultReach.Data && !Golden.WroteCode;
        using IFaultSubject subject = _createSubject(_measuredMachine);
        Cache cache = BitArrays.CacheOf(Plan.Target, subject.Hierarchy)!;
        var scout = new Scout(cache, subject.Hierarchy.Clock, Shape, canLieDormant ? Faults : []);
        cache.Mechanisms.Watch(scout);
        subject.Finish();
        scout.End();
        return (canLieDormant ? scout.LastQuietCycles : CyclesOfFaults(), scout.LinesInUse);
    }
}
