using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>The mean years until one word fails, if no program ever touches it.</summary>
internal sealed class IntrinsicMttf(MacauSettings settings)
{
    private const double SecondsPerDay = 86_400;
    private const double DaysPerYear = 365;

    /// <summary>Saleh, Serrano and Patel's closed form, for single-bit upsets and a code that corrects one.</summary>
    public double SalehYears => ClosedForm(settings.PerWordCycle);

    /// <summary>Reviriego's, for strikes of up to two bits and a code that corrects two.</summary>
    public double ReviriegoYears
    {
        get
        {
            double[] widths = settings.Widths();
            double doubles = widths.ElementAtOrDefault(1) / widths.Sum();
            return ClosedForm(settings.PerWordCycle * Math.Sqrt(doubles * (2 - doubles)));
        }
    }

    /// <summary>Under even scrubs an upset waits half as long as under random ones; 0 without any.</summary>
    private double CyclesToScrub =>
        settings.ScrubDays * SecondsPerDay * settings.ClockHz / (settings.Scrub == ScrubKind.Periodic ? 2 : 1);

    public static int Corrects(MacauCode code) => Math.Max(0, code - MacauCode.Parity);

    public double Years(MacauCode code) => ToYears(
        new UpsetChain(settings).MeanCyclesToFailure(Corrects(code), CyclesToScrub == 0 ? 0 : 1 / CyclesToScrub));

    /// <summary>Each closed form stands beside the code that it is about.</summary>
    public void Report(MacauCode code, Table metrics)
    {
        metrics["word_mttf_years"] = Years(code);
        if (code == MacauCode.Secded)
        {
            metrics["saleh_mttf_years"] = SalehYears;
        }
        else if (code == MacauCode.Dected)
        {
            metrics["reviriego_mttf_years"] = ReviriegoYears;
        }
    }

    private double ClosedForm(double rate) =>
        ToYears(CyclesToScrub == 0 ? Math.Sqrt(Math.PI / 2) / rate : 1 / (CyclesToScrub * rate * rate));

    private double ToYears(double cycles) => cycles / settings.ClockHz / SecondsPerDay / DaysPerYear;
}
