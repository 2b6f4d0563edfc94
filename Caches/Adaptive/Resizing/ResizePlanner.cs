using Spear2Emu.Caches.Energy;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Adaptive.Resizing;

/// <summary>
/// Turns a profile into a configuration for each interval, after the paper's section 5.3. That adds misses to
/// joules, so we scale each by the base's; the choice within an interval is ours too.
/// </summary>
[Shared]
internal sealed class ResizePlanner
{
    private const BankConfig Base = BankConfig.WholeFourWay;

    private readonly EnergySettings _prices;
    private readonly double _tau;
    private readonly ProfiledInterval _whole = new(0);

    public ResizePlanner(IReadOnlyList<ProfiledInterval> intervals, EnergySettings prices, double tau)
    {
        (_prices, _tau) = (prices, tau);
        foreach (ProfiledInterval interval in intervals)
        {
            _whole.References += interval.References;
            foreach (int config in BankLayout.Configs.Select(config => (int)config))
            {
                _whole.Misses[config] += interval.Misses[config];
                _whole.ReadHits[config] += interval.ReadHits[config];
            }
        }

        WholeRunNj = _whole.Energies(prices);
    }

    /// <summary>For each configuration, were it kept from start to end.</summary>
    public double[] WholeRunNj { get; }

    public BankConfig BestStatic => BankLayout.Configs.MinBy(config => (WholeRunNj[(int)config], SizeOf(config)));

    /// <param name="current">What the interval before has left; null for the first.</param>
    public BankConfig Choose(ProfiledInterval interval, BankConfig? current)
    {
        if (interval.References == 0)
        {
            return current ?? Base;
        }

        double[] energies = interval.Energies(_prices);
        List<List<BankConfig>> clusters = Cluster(interval, energies);
        BankConfig winner = clusters
            .Select(cluster => cluster.MinBy(
                config => (Cost(_whole, WholeRunNj, config), energies[(int)config], SizeOf(config))))
            .Where(config => double.IsFinite(Cost(interval, energies, config)))
            .DefaultIfEmpty(Base)
            .MinBy(config => (Cost(interval, energies, config), energies[(int)config], SizeOf(config)));
        return current is { } kept && clusters.Find(cluster => cluster.Contains(winner))!.Contains(kept)
            ? kept
            : winner;
    }

    private static long SizeOf(BankConfig config) => BankLayout.Of(config).SizeBytes;

    private static double ExtraMisses(ProfiledInterval interval, BankConfig config) =>
        (double)interval.Misses[(int)config] - interval.Misses[(int)Base];

    /// <summary>The misses that each nanojoule saved costs; infinite if none is saved.</summary>
    private static double Cost(ProfiledInterval interval, double[] energies, BankConfig config) =>
        energies[(int)Base] - energies[(int)config] is > 0 and double saved
            ? ExtraMisses(interval, config) / saved
            : double.PositiveInfinity;

    private List<List<BankConfig>> Cluster(ProfiledInterval interval, double[] energies)
    {
        double Distance(BankConfig config) => (Math.Abs(ExtraMisses(interval, config)) / interval.References)
            + Numbers.Ratio(Math.Abs(energies[(int)config] - energies[(int)Base]), energies[(int)Base]);

        List<List<BankConfig>> clusters = [];
        foreach (BankConfig config in BankLayout.Configs.OrderBy(Distance))
        {
            if (clusters.Count == 0 || Distance(config) - Distance(clusters[^1][^1]) >= _tau)
            {
                clusters.Add([]);
            }

            clusters[^1].Add(config);
        }

        return clusters;
    }
}
