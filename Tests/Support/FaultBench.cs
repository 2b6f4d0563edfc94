using Spear2Emu.Caches.Faults;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Faults;

namespace Spear2Emu.Tests.Support;

/// <summary>
/// Plays reads and writes such as "W50 R00" at cycles 0, 10, 20 and so on, on a memory that never stalls, and injects
/// faults into that. The run ends ten cycles after the last, or at the cycle that a last word such as "T100" gives.
/// </summary>
internal sealed class FaultBench
{
    private const int Spacing = 10;

    private readonly MachineDescription _machine;
    private readonly TraceScript _script;

    public FaultBench(string settings, string script)
    {
        _machine = Runs.BareMachine($"memory.kind=internal {settings}");
        string[] words = script.Split(' ');
        List<TraceStep> steps =
        [
            .. words.Where(word => word[0] != 'T').Select((word, i) =>
                new TraceStep(word[0] == 'W' ? StepKind.Write : StepKind.Read, i == 0 ? 0 : Spacing,
                    Convert.ToUInt64(word[1..], 16))),
        ];
        int tail = words[^1][0] == 'T' ? int.Parse(words[^1][1..]) - (Spacing * (steps.Count - 1)) : Spacing;
        _script = new TraceScript([.. steps, new TraceStep(StepKind.Idle, tail, 0)]);
    }

    /// <summary>The L1D's metrics without a fault.</summary>
    public Table Metrics => field ??= (Table)Subject(_machine).Finish().Result.Caches["l1d"];

    public double Share(string path) => (double)Metrics.At(path);

    /// <summary>Runs in full with flips as <c>--flip</c> takes them.</summary>
    public TrialResult Flip(params string[] flips)
    {
        using TraceSubject subject = Subject(_machine);
        FaultTargets.Prepare(subject, flips is [var first, ..] ? Fault.TargetOf(first) : "l1d.tag");
        var trial = new Trial(subject, GoldenRun.Of(Subject(_machine)), new SymbolTable([]));
        foreach (string flip in flips)
        {
            trial.Strike(
                Fault.TargetOf(flip), Fault.Parse(flip, FaultTargets.Find(subject, Fault.TargetOf(flip)).Shape));
        }

        return trial.ConcludeInFull();
    }

    public CampaignSummary Campaign(CampaignPlan plan)
    {
        var campaign = new Campaign(new FaultSite(_machine, plan.Target, Subject, new SymbolTable([])), plan);
        campaign.Run();
        return new CampaignSummary("script", "", campaign);
    }

    private TraceSubject Subject(MachineDescription machine) => new(machine, _script);
}
