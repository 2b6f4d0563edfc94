using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Cli.Reports;

/// <summary>Shows how a trace was understood.</summary>
internal static class TraceReport
{
    /// <returns>Lines, the last without its break.</returns>
    public static string Format(TraceAccount account, double seconds)
    {
        string columns = account.Columns is null ? "" : $" \"{account.Columns}\"";
        ReferenceTotals totals = account.Totals;
        string commands = totals.CacheCommands == 0 ? "" : $", copy-backs and invalidations {totals.CacheCommands:N0}";
        return $"Format: {account.Format.Word()}{columns}; {seconds:F2} s\n"
            + $"First record: {ValueText.Printable(account.FirstRecord ?? "none")}\n"
            + $"In all: fetches {totals.Fetches:N0}, reads {totals.Reads:N0}, writes {totals.Writes:N0}{commands}";
    }
}
