using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Protection;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Models.Protection;

/// <summary>Injects faults into every array of an L1D under each scheme of protection, and ranks the schemes.</summary>
internal sealed class ProtectionRanking
{
    private const int Schema = 1;

    // Tags and state are few bits, but they are where most schemes differ.
    private const double LeastShareOfFaults = 0.25;

    private readonly CampaignSource _source;
    private readonly CancellationToken _cancellation;

    /// <param name="load">Gives the unprotected machine with further settings.</param>
    /// <param name="plan">Its faults are shared among a scheme's arrays by their size.</param>
    /// <param name="starting">Told of each scheme.</param>
    public ProtectionRanking(
        Workload workload, Func<string[], MachineDescription> load, CampaignPlan plan, StudyOptions options,
        Action<string>? starting = null)
    {
        (Workload, Plan, Machine) = (workload.Name, plan, load([]));
        (_source, _cancellation) = (new CampaignSource(workload, options), options.Cancellation);
        CacheDescription cache = Machine.Cache(ProtectionScheme.CacheName);
        if (cache.Mechanisms.Where(IsProtection).ToList() is [_, ..] own)
        {
            throw new InputException(
                $"{Machine.Name}: the comparison starts from an unprotected {cache.Name}; choose another machine, or "
                + $"add {string.Join(' ', own.Select(choice => $"--set {cache.Name}.{choice.Mechanism.Name}=off"))}.");
        }

        List<SchemeResult> results = [];
        foreach (ProtectionScheme scheme in ProtectionScheme.For(cache.Geometry))
        {
            try
            {
                results.Add(Measure(scheme, load(scheme.Settings), results.FirstOrDefault(), starting));
            }
            catch (InputException refusal) when (results.Count > 0)
            {
                Warnings.Add($"{scheme.Name} is left out: {refusal.Message}");
            }
        }

        Warnings.AddRange(ModelRuns.WarningsOf(Workload, results.Select(result => result.FaultFree)));
        Results = [.. results.OrderBy(result => result.Sdc.Rate + result.CrashOrHang.Rate + result.Due.Rate)];
    }

    /// <summary>What the schemes are ranked by. Less is better.</summary>
    public static IReadOnlyList<(string Name, Func<SchemeResult, Estimate> Of)> Criteria { get; } =
    [
        ("sdc", result => result.Sdc),
        ("due", result => result.Due),
        ("cycles", result => Estimate.Exactly(result.Cycles)),
        ("added_bits", result => Estimate.Exactly(result.AddedBits)),
    ];

    public string Workload { get; }

    public MachineDescription Machine { get; }

    public CampaignPlan Plan { get; }

    /// <summary>The one with the fewest failures of all kinds first.</summary>
    public List<SchemeResult> Results { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>By each of <see cref="Criteria"/>. Schemes that the intervals cannot tell apart share a rank.</summary>
    public IEnumerable<int> RanksOf(SchemeResult result) =>
        Criteria.Select(criterion => criterion.Of(result).RankAmong(Results.Select(criterion.Of)));

    public IEnumerable<Table> Rows() => Results.Select(Describe);

    public Table Describe() => new()
    {
        ["schema"] = Schema,
        ["program"] = Workload,
        ["seed"] = Plan.Seed,
        ["burst"] = Plan.Burst,
        ["schemes"] = Rows().ToList(),
        ["warnings"] = Warnings,
        ["machine"] = Machine.Describe(),
    };

    private static bool IsProtection(MechanismChoice choice) =>
        choice.Mechanism.Type.Namespace?.StartsWith(typeof(ErrorCode).Namespace!, StringComparison.Ordinal) == true;

    private SchemeResult Measure(
        ProtectionScheme scheme, MachineDescription machine, SchemeResult? baseline, Action<string>? starting)
    {
        List<FaultTargetShape> shapes = _source.ArraysOf(machine, ProtectionScheme.CacheName);
        starting?.Invoke(scheme.Name);
        List<Campaign> campaigns = shapes.ConvertAll(shape =>
        {
            double share = Math.Max(LeastShareOfFaults, (double)shape.AllBits / shapes.Sum(each => each.AllBits));

            // The arrays of one scheme must be sampled independently. Across schemes, like draws sharpen the contrast.
            return _source.Plan(machine, Plan with
            {
                Target = shape.Name,
                Faults = (int)Math.Ceiling(share * Plan.Faults!.Value),
                Seed = new SeededRandom(Plan.Seed, shape.Name).NextBits(),
            });
        });
        TrialRunner.Run(campaigns, finished: null, _cancellation);
        _cancellation.ThrowIfCancellationRequested();
        List<ArrayResult> arrays = campaigns.ConvertAll(campaign => new ArrayResult(
            campaign.Shape.Name, campaign.Shape.AllBits,
            campaign.Results.CountBy(each => each!.Outcome).ToDictionary()));
        GoldenRun golden = campaigns[0].Golden;
        return new SchemeResult(scheme, golden.Ending.Result, golden.Cycles, arrays, baseline);
    }

    private Table Describe(SchemeResult result)
    {
        Table ranks = [];
        foreach (((string name, _), int rank) in Criteria.Zip(RanksOf(result)))
        {
            ranks[name] = rank;
        }

        return new Table
        {
            ["scheme"] = result.Scheme.Name,
            ["settings"] = string.Join(' ', result.Scheme.Settings),
            ["sdc"] = result.Sdc.Describe(),
            ["due"] = result.Due.Describe(),
            ["crash_or_hang"] = result.CrashOrHang.Describe(),
            ["cycles"] = result.Cycles,
            ["added_bits"] = result.AddedBits,
            ["rank"] = ranks,
            ["arrays"] = result.Arrays.ConvertAll(array => array.Describe()),
        };
    }
}
