using System.Numerics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>From parity on, each corrects one bit more than the one before, and detects one more than that.</summary>
internal enum MacauCode
{
    None,
    Parity,
    Secded,
    Dected,
    Tecqed,
}

internal enum ScrubKind
{
    Random,
    Periodic,
}

internal sealed record MacauSettings : UpsetSettings
{
    private const double ShareTolerance = 1e-3;
    private const int MostRows = 16;

    [Setting("Bits that one code guards: 8, 16, 32 or 64.", Min = 8, Max = 64)]
    public int WordBits { get; init; } = 32;

    [Setting("Any of none, parity, secded, dected and tecqed.")]
    public MacauCode[] Codes { get; init; } = Enum.GetValues<MacauCode>();

    [Setting("Row a, column b: the share of the strikes that flip a rows of b neighbouring bits.", Max = 1)]
    public double[][] Shapes { get; init; } = [[0.8883, 0.0834, 0.0283]];

    [Setting("Mean days between two scrubs, for the MTTFs; 0 for none.", Max = 1e9)]
    public double ScrubDays { get; init; }

    [Setting("Whether scrubs come at random times or evenly.")]
    [AppliesOnly(nameof(Scrubs), "with scrub-days above 0")]
    public ScrubKind Scrub { get; init; }

    [Setting("Follows a word through any number of strikes, and not just two.")]
    public bool SeveralUpsets { get; init; }

    public bool Scrubs => ScrubDays > 0;

    /// <summary>The probability that a word is struck in a cycle.</summary>
    public double PerWordCycle => WordBits * PerBitCycle;

    public string? UnmetNeed => UnmetNeedOfRate ?? (
        !BitOperations.IsPow2(WordBits) ? "word-bits of 8, 16, 32 or 64"
        : Codes.Length == 0 ? "at least one of the codes"
        : Math.Abs(Shapes.Sum(row => row.Sum()) - 1) > ShareTolerance ? "shapes whose shares add up to 1"
        : Shapes.Length > MostRows || Shapes.Any(row => row.Length > WordBits)
            ? $"shapes of at most {MostRows} rows, none wider than the word's {WordBits} bits"
        : PerWordCycle * Widths().Sum() > 1 ? "a rate at which a word is struck at most once a cycle"
        : null);

    /// <summary>
    /// For each width from 1, the strikes that a word suffers for each one that starts in it. A strike over several
    /// rows hits as many words.
    /// </summary>
    public double[] Widths()
    {
        int widest = Shapes.Max(row => Array.FindLastIndex(row, share => share > 0)) + 1;
        return [.. Enumerable.Range(0, widest)
            .Select(column => Shapes.Select((row, above) => (above + 1) * row.ElementAtOrDefault(column)).Sum())];
    }
}
