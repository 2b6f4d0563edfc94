using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>Suh, Annavaram and Dubois' model of strikes that flip neighbouring bits.</summary>
[Mechanism(Name, "Failure rates and MTTFs of the data under multi-bit upsets, for each code (MACAU).")]
internal sealed class Macau : FailureModel
{
    public const string Name = "macau";

    private const int Codes = (int)MacauCode.Tecqed + 1;

    private readonly MacauSettings _settings;
    private readonly UpsetChain _chain;

    // What each code makes of a consumed word with the clock that was met last. Neighbours mostly share theirs.
    private readonly Failures[] _ofWord = new Failures[Codes];
    private long _clock;

    public Macau(CacheContext cache, MacauSettings settings)
        : base(cache, settings, Codes)
    {
        cache.Require(settings.UnmetNeed is null, settings.UnmetNeed!);
        cache.Require(settings.WordBits <= 8 * cache.LineBytes, "word-bits of no more than a line has");
        (_settings, _chain) = (settings, new UpsetChain(settings));
    }

    public static string NameOf(MacauCode code) => code.ToString().ToLowerInvariant();

    protected override void Score(TrackedRead read, Failures[] sums)
    {
        int wordBytes = _settings.WordBits / 8;
        for (int start = 0; start < read.Clocks.Length; start += wordBytes)
        {
            (long oldest, bool isConsumed) = (0, false);
            for (int i = start; i < start + wordBytes; i++)
            {
                oldest = Math.Max(oldest, read.Clocks[i]);
                isConsumed |= read.Uses[i] == ByteUse.Consumed;
            }

            if (oldest != _clock)
            {
                Weigh(oldest);
            }

            for (int code = 0; code < Codes; code++)
            {
                sums[code] += isConsumed ? _ofWord[code] : new Failures(0, 0, _ofWord[code].TrueDue);
            }
        }
    }

    protected override void Report(Table metrics, Failures[] sums)
    {
        ulong words = (ulong)(8 * Context.Geometry.SizeBytes / _settings.WordBits);
        foreach (MacauCode code in _settings.Codes)
        {
            Table rates = sums[(int)code].Describe(_settings, Cycles);
            new IntrinsicMttf(_settings).Report(code, rates);
            rates["check_bits"] = code == MacauCode.None
                ? 0
                : words * (ulong)Failures.CheckBits(_settings.WordBits, IntrinsicMttf.Corrects(code));
            metrics[NameOf(code)] = rates;
        }
    }

    /// <summary>The paper's table 1.</summary>
    private static (bool IsSilent, bool IsDetected) Verdict(MacauCode code, int wrongBits) => code switch
    {
        MacauCode.None => (true, false),
        MacauCode.Parity => (wrongBits % 2 == 0, wrongBits % 2 == 1),
        _ => (wrongBits > IntrinsicMttf.Corrects(code) + 1, wrongBits == IntrinsicMttf.Corrects(code) + 1),
    };

    private void Weigh(long clock)
    {
        Span<double> states = stackalloc double[_chain.States];
        _chain.After(_clock = clock, states);
        Array.Clear(_ofWord);
        for (int code = 0; code < Codes; code++)
        {
            for (int wrongBits = 1; wrongBits < states.Length; wrongBits++)
            {
                (bool isSilent, bool isDetected) = Verdict((MacauCode)code, wrongBits);
                _ofWord[code] += new Failures(isSilent ? 1 : 0, isDetected ? 1 : 0, 0) * states[wrongBits];
            }
        }
    }
}
