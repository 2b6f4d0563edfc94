using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>Expected numbers of failures.</summary>
/// <param name="Sdc">Silent corruptions of data that the program consumed.</param>
/// <param name="TrueDue">Detected errors that cannot be corrected, in data that it consumed.</param>
/// <param name="FalseDue">The same, in data that it did not.</param>
internal readonly record struct Failures(double Sdc, double TrueDue, double FalseDue)
{
    public static Failures operator +(Failures a, Failures b) =>
        new(a.Sdc + b.Sdc, a.TrueDue + b.TrueDue, a.FalseDue + b.FalseDue);

    public static Failures operator *(Failures a, double factor) =>
        new(a.Sdc * factor, a.TrueDue * factor, a.FalseDue * factor);

    /// <summary>The reverse of <see cref="Describe"/>.</summary>
    public static Failures Read(Table metrics) => new(
        (double)metrics["expected_sdc"], (double)metrics["expected_true_due"], (double)metrics["expected_false_due"]);

    /// <summary>Of a BCH code that corrects some bits and detects one more; parity corrects none.</summary>
    public static int CheckBits(int dataBits, int corrected)
    {
        int order = 1;
        while ((1 << order) - 1 < dataBits + (corrected * order))
        {
            order++;
        }

        return (corrected * order) + 1;
    }

    public Table Describe(UpsetSettings rate, double cycles) => new()
    {
        ["sdc_fit"] = rate.Fit(Sdc, cycles),
        ["true_due_fit"] = rate.Fit(TrueDue, cycles),
        ["false_due_fit"] = rate.Fit(FalseDue, cycles),
        ["expected_sdc"] = Sdc,
        ["expected_true_due"] = TrueDue,
        ["expected_false_due"] = FalseDue,
    };
}
