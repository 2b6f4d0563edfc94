using Spear2Emu.Caches.Energy;

namespace Spear2Emu.Caches.Adaptive.Resizing;

/// <summary>One interval of a profile. The arrays have an entry for each <see cref="BankConfig"/>.</summary>
/// <param name="start">The instructions before it.</param>
internal sealed class ProfiledInterval(ulong start)
{
    public ulong Start => start;

    public ulong References { get; set; }

    public ulong[] Misses { get; } = new ulong[BankLayout.Configs.Length];

    public ulong[] ReadHits { get; } = new ulong[BankLayout.Configs.Length];

    /// <summary>The paper's equation 1, in nJ. Pinned banks never wake within a configuration.</summary>
    public double[] Energies(EnergySettings prices) => Array.ConvertAll(BankLayout.Configs, config =>
    {
        var layout = BankLayout.Of(config);
        return ((References - Misses[(int)config]) * prices.PriceOfAccess(layout.SizeBytes, layout.Ways))
            + (References * prices.TagNj) + ((References - ReadHits[(int)config]) * prices.MemoryNj);
    });
}

/// <summary>Simulates all six pinned configurations side by side, while a run is rehearsed.</summary>
internal sealed class ResizeProfile(int lineBytes)
{
    private readonly LineStacks[] _caches =
    [
        .. BankLayout.Configs.Select(BankLayout.Of)
            .Select(layout => new LineStacks((int)layout.SizeBytes / lineBytes / layout.Ways, layout.Ways)),
    ];

    public List<ProfiledInterval> Intervals { get; } = [new(0)];

    public void Note(ulong line, bool isWrite)
    {
        ProfiledInterval interval = Intervals[^1];
        interval.References++;
        for (int config = 0; config < _caches.Length; config++)
        {
            bool isHit = _caches[config].Use(line) >= 0;
            interval.Misses[config] += isHit ? 0 : 1UL;
            interval.ReadHits[config] += isHit && !isWrite ? 1UL : 0;
        }
    }
}
