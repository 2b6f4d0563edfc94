using System.Numerics;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.FailureRates;

internal enum ParmaScheme
{
    None,
    Parity,
    SecdedBlock,
    SecdedWord,
}

internal enum UnreadBytes
{
    Restart,
    Carry,
}

internal sealed record ParmaSettings : UpsetSettings
{
    [Setting("Any of none, parity, secded-block and secded-word; by default all that unread-bytes allows.")]
    public ParmaScheme[]? Schemes { get; init; }

    [Setting("Bits that one code of secded-word guards: a power of two.", Min = 8, Max = 32768)]
    public int WordBits { get; init; } = 32;

    [Setting("The share of the sets that is scored; the result is scaled up.", Min = 1e-6, Max = 1)]
    public double SampleSets { get; init; } = 1;

    [Setting("Whether a byte that was read but not consumed starts afresh, as in the paper, or stays exposed.")]
    public UnreadBytes UnreadBytes { get; init; }

    public int WordBytes => WordBits / 8;

    public ParmaScheme[] Chosen => Schemes?.Distinct().ToArray()
        ?? (UnreadBytes == UnreadBytes.Carry ? [ParmaScheme.None] : Enum.GetValues<ParmaScheme>());
}

/// <summary>
/// Suh, Manoochehri, Annavaram and Dubois' model of independent single-bit upsets, with the three estimates that they
/// compare it with.
/// </summary>
[Mechanism(Name, "Expected SDC, true DUE and false DUE rates of the data under each code (PARMA).")]
internal sealed class Parma : FailureModel
{
    public const string Name = "parma";

    // After the schemes' sums comes the first-order one: the byte-cycles that were consumed, kept as its SDC.
    private const int ConsumedSum = (int)ParmaScheme.SecdedWord + 1;

    private static readonly string[] SchemeNames = ["none", "parity", "secded-block", "secded-word"];

    private readonly ParmaSettings _settings;
    private readonly double _perBitCycle;
    private readonly bool[] _isSampled;

    public Parma(CacheContext cache, ParmaSettings settings)
        : base(cache, settings, ConsumedSum + 1)
    {
        cache.Require(
            BitOperations.IsPow2(settings.WordBits) && settings.WordBytes <= cache.LineBytes,
            "word-bits to be a power of two, and no more than a line has");
        cache.Require(settings.Chosen.Length > 0, "at least one of the schemes");
        cache.Require(
            settings.UnreadBytes == UnreadBytes.Restart || settings.Chosen is [ParmaScheme.None],
            "schemes = [\"none\"] for unread-bytes = \"carry\", since a code checks unread bytes too");
        (_settings, _perBitCycle, _isSampled) = (settings, settings.PerBitCycle, new bool[cache.Sets]);
        foreach (int set in Enumerable.Range(0, cache.Sets).OrderBy(_ => cache.Random.NextBits())
            .Take(Math.Max(1, (int)Math.Round(settings.SampleSets * cache.Sets))))
        {
            _isSampled[set] = true;
        }
    }

    public override bool Carries => _settings.UnreadBytes == UnreadBytes.Carry;

    /// <summary>Saleh's rate of double errors in words that nothing ever corrects, for an AVF of 1.</summary>
    public static double SalehFit(ParmaSettings settings, long cacheBytes) =>
        settings.Fit(settings.WordBits * settings.PerBitCycle, cycles: 1)
        * Math.Sqrt(2.0 * cacheBytes / settings.WordBytes / Math.PI);

    protected override void Score(TrackedRead read, Failures[] sums)
    {
        if (!_isSampled[read.Set])
        {
            return;
        }

        (Domain line, FaultCount ofByte, long clock) = (Domain.Empty, FaultCount.OfNoBits, 0);
        double consumedCycles = 0;
        for (int start = 0; start < read.Clocks.Length; start += _settings.WordBytes)
        {
            Domain word = Domain.Empty;
            for (int i = start; i < start + _settings.WordBytes; i++)
            {
                // Neighbours mostly share their clock.
                ofByte = read.Clocks[i] == clock ? ofByte : FaultCount.OfByte(_perBitCycle, read.Clocks[i]);
                clock = read.Clocks[i];
                bool isConsumed = read.Uses[i] == ByteUse.Consumed;
                word = isConsumed
                    ? word with { Consumed = word.Consumed.Plus(ofByte) }
                    : word with { Rest = word.Rest.Plus(ofByte) };
                consumedCycles += isConsumed ? clock : 0;
            }

            sums[(int)ParmaScheme.SecdedWord] += word.UnderSecDed();
            line = new Domain(line.Consumed.Plus(word.Consumed), line.Rest.Plus(word.Rest));
        }

        sums[(int)ParmaScheme.None] += line.Unprotected();
        sums[(int)ParmaScheme.Parity] += line.UnderParity();
        sums[(int)ParmaScheme.SecdedBlock] += line.UnderSecDed();
        sums[ConsumedSum] += new Failures(consumedCycles, 0, 0);
    }

    protected override void Report(Table metrics, Failures[] sums)
    {
        long bytes = Context.Geometry.SizeBytes;
        double scale = (double)_isSampled.Length / _isSampled.AsSpan().Count(true);
        foreach (ParmaScheme scheme in _settings.Chosen)
        {
            int domainBytes = scheme == ParmaScheme.SecdedWord ? _settings.WordBytes : Context.LineBytes;
            Table rates = (sums[(int)scheme] * scale).Describe(_settings, Cycles);
            rates["check_bits"] = scheme == ParmaScheme.None ? 0 : (ulong)(bytes / domainBytes)
                * (ulong)Failures.CheckBits(8 * domainBytes, corrected: scheme == ParmaScheme.Parity ? 0 : 1);
            metrics[SchemeNames[(int)scheme]] = rates;
        }

        double avf = Numbers.Ratio(sums[ConsumedSum].Sdc * scale, bytes * Cycles);
        metrics["avf"] = avf;
        metrics["avf_sdc_fit"] = avf * _settings.Fit(8 * bytes * _perBitCycle, cycles: 1);
        metrics["saleh_due_fit"] = avf * SalehFit(_settings, bytes);
        metrics["approx_due_fit"] = ApproximateDueFit(avf, words: bytes / _settings.WordBytes);
    }

    /// <summary>The paper's equations 21 to 23, which are for one word, times the words of the cache.</summary>
    private double ApproximateDueFit(double avf, long words)
    {
        double interval = Numbers.Ratio(avf * words * Cycles, Tracker.BytesAccessed / _settings.WordBytes);
        double upsets = _settings.WordBits * _perBitCycle * interval;
        return _settings.Fit(words * avf * upsets * upsets * Math.Exp(-upsets) / 2, interval);
    }

    /// <summary>The wrong bits under one code: in the bytes that were consumed, and in the rest.</summary>
    private readonly record struct Domain(FaultCount Consumed, FaultCount Rest)
    {
        public static Domain Empty => new(FaultCount.OfNoBits, FaultCount.OfNoBits);

        /// <summary>The whole count, in the cases where a consumed bit is wrong.</summary>
        private FaultCount Harmful => (Consumed with { None = 0 }).Plus(Rest);

        public Failures Unprotected() => new(Consumed.One + Consumed.Two + Consumed.Odd + Consumed.Even, 0, 0);

        public Failures UnderParity()
        {
            FaultCount harmful = Harmful;
            return new(harmful.Two + harmful.Even, harmful.One + harmful.Odd, Consumed.None * (Rest.One + Rest.Odd));
        }

        public Failures UnderSecDed()
        {
            FaultCount harmful = Harmful;
            return new(harmful.Odd + harmful.Even, harmful.Two, Consumed.None * Rest.Two);
        }
    }
}
