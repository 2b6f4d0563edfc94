using System.Numerics;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Variation;

internal enum TranslationScheme
{
    Perfect,
    Delayed,
    Oracle,
    Hmcfr,
    Smcfr,
}

internal sealed record TlbSettings
{
    [Setting("When a translation takes two cycles; the last two keep the current page in a register.")]
    public TranslationScheme Scheme { get; init; } = TranslationScheme.Hmcfr;

    [Setting("Entries; fully associative, LRU.", Min = 1, Max = 1 << 16)]
    public int Entries { get; init; } = 128;

    [Setting("A power of two, no smaller than a line.", Unit = "bytes", Min = 4, Max = 1 << 30)]
    public int PageSize { get; init; } = 8192;

    [Setting("Cycles to load an entry.", Max = 10_000)]
    public int MissPenalty { get; init; } = 30;

    [Setting("The share of entries that take two cycles.", Max = 1)]
    [AppliesOnly(nameof(KnowsSlowEntries), "with scheme = \"oracle\"")]
    public double SlowFraction { get; init; } = 0.25;

    public bool KnowsSlowEntries => Scheme == TranslationScheme.Oracle;

    public bool NeedsProgram => Scheme == TranslationScheme.Smcfr;
}

/// <summary>The translation schemes of Kadayif et al. SPEAR2 has no MMU, so each page maps to itself.</summary>
[Mechanism("tlb", "For l1i: a TLB with slow entries, and a current frame register that spares it. Timing only.")]
internal sealed class InstructionTlb : IHasParts, IReportsMetrics, IStorageCost, IDeclaresTraits
{
    private const int Fast = 1;
    private const int Slow = 2;

    private readonly TlbSettings _settings;
    private readonly ProgramFlow? _program;
    private readonly int _pageShift;
    private readonly RecentKeys _entries;
    private readonly bool[] _isSlow;
    private readonly Counter _lookups;
    private readonly Counter _misses;
    private readonly Counter _slowTranslations;
    private readonly Counter _cfrUpdates;
    private ulong _currentPage = ulong.MaxValue;

    public InstructionTlb(CacheContext cache, TlbSettings settings)
    {
        (_settings, _program) = (settings, cache.Surroundings.Program);
        var variation = cache.Cache.Description.SettingsOf<VariationSettings>();
        cache.Require(cache.HoldsOnlyCode, "to be on l1i, as it translates only fetches");
        cache.Require(
            BitOperations.IsPow2(settings.PageSize) && settings.PageSize >= cache.LineBytes,
            $"a page-size that is a power of two and at least a line, {cache.LineBytes} bytes");
        cache.Require(
            !settings.NeedsProgram || _program is not null,
            "a program, not a trace, to take the hints of scheme = \"smcfr\" from");
        _pageShift = BitOperations.Log2((uint)settings.PageSize);
        _entries = new RecentKeys(settings.Entries);
        int slow = LatencyMap.Share(settings.SlowFraction, settings.Entries);
        _isSlow = Array.ConvertAll(LatencyMap.Shuffle(settings.Entries, cache.Random), place => place < slow);
        (_lookups, _misses) = (cache.CreateCounter("lookups"), cache.CreateCounter("misses"));
        (_slowTranslations, _cfrUpdates) =
            (cache.CreateCounter("slow_translations"), cache.CreateCounter("cfr_updates"));
        StorageBits = 2L * (settings.Entries + (HasCfr ? 1 : 0)) * (cache.Geometry.AddressWidth - _pageShift);

        // Variation brings the fetch buffer; without it, the buffer stands before a perfect array.
        var perfect = new VariationSettings { Scheme = FetchScheme.Perfect };
        Parts = variation is null ? [new FetchTiming(cache, perfect, new LatencyMap(cache, perfect), this)] : [];
    }

    public object[] Parts { get; }

    public long StorageBits { get; }

    public long WorstCaseCycles => Slow + _settings.MissPenalty;

    private bool HasCfr => _settings.Scheme is TranslationScheme.Hmcfr or TranslationScheme.Smcfr;

    public static Type[] TraitsIn(CacheDescription cache)
    {
        // Variation's schemes bring the fetch buffer. Without one, the TLB does.
        bool bringsBuffer = cache.SettingsOf<VariationSettings>()?.Scheme is null;
        Type[] timing = bringsBuffer ? [typeof(IFrameTiming), typeof(ITimesFetches)] : [];
        return cache.SettingsOf<TlbSettings>()!.NeedsProgram ? [.. timing, typeof(INeedsProgram)] : timing;
    }

    /// <returns>The cycles that run beside the array's, and those that a miss adds.</returns>
    public (int Cycles, int MissCycles) Translate(in ArrayRead read)
    {
        ulong page = read.Address >> _pageShift;
        if (HasCfr && page == _currentPage && !(_settings.Scheme == TranslationScheme.Smcfr && IsAskedFor(read)))
        {
            return (Fast, 0);
        }

        int entry = _entries.Use(page, out bool wasPresent);
        bool isSlow = _settings.Scheme == TranslationScheme.Oracle
            ? _isSlow[entry]
            : _settings.Scheme != TranslationScheme.Perfect;
        _currentPage = page;
        _lookups.Add();
        _misses.Add(wasPresent ? 0UL : 1);
        _slowTranslations.Add(isSlow ? 1UL : 0);
        _cfrUpdates.Add(HasCfr ? 1UL : 0);
        return (isSlow ? Slow : Fast, wasPresent ? 0 : _settings.MissPenalty);
    }

    public void Report(Table metrics)
    {
        if (_settings.NeedsProgram)
        {
            metrics["hint_bits"] = _program!.CountCarriers((ulong)_settings.PageSize);
        }
    }

    /// <summary>The carrier's static bit, which is set wherever the page might change.</summary>
    private bool IsAskedFor(in ArrayRead read)
    {
        ulong page = read.Carrier >> _pageShift;
        return read.Jump is { } jump
            ? jump.Target >> _pageShift != page || (read.Carrier + Jump.ShadowBytes) >> _pageShift != page
            : !read.IsSequential || read.Address >> _pageShift != page;
    }
}
