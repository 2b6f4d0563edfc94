using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Cli.Profiles;

/// <summary>A trace's profile by PC, as text and as a file.</summary>
internal sealed class TraceProfile(string trace, TraceProfiler profiler, RunResult result)
{
    private readonly List<PcCost> _costs = profiler.Costs;
    private readonly MissColumns _misses = new([.. result.Caches.Select(cache => cache.Key)], profiler.HasClasses);

    private Grid Table => new(
        1, ["PC", "fetches", "reads", "writes", "fetch stalls", "data stalls", "share of cycles", .. _misses.Headings],
        _costs.ConvertAll<string[]>(cost =>
        [
            cost.Name, $"{cost.Fetches:N0}", $"{cost.Reads:N0}", $"{cost.Writes:N0}", $"{cost.FetchStalls:N0}",
            $"{cost.DataStalls:N0}", ValueText.Percent(cost.FetchStalls + cost.DataStalls, result.Cycles),
            .. _misses.Cells(cost.Misses, cost.Classes),
        ]));

    public string Format() =>
        ProfileReport.Top(Table, ProfileReport.MostFunctions) + ProfileReport.Legend(profiler.HasClasses);

    public byte[] ToFile(bool isPage)
    {
        if (!isPage)
        {
            return CallgrindFile.Of(trace, _costs, _misses, result);
        }

        HtmlPage page = ProfilePage.Begin(trace, result, profiler.HasClasses);
        ProfilePage.AddTable(page, "Instructions, by their stalls", Table, isOpen: true);
        return page.ToBytes();
    }
}
