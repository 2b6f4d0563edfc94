using Microsoft.Playwright;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

/// <summary>Lets a browser draw the plots, and measures their text.</summary>
internal sealed class FigureTests
{
    private const string FindFaults = """
        () => [...document.querySelectorAll('svg')].flatMap(plot => {
            const frame = plot.getBoundingClientRect();
            const labels = [...plot.querySelectorAll('text')].filter(text => text.textContent.trim())
                .map(text => ({ text: text.textContent, box: text.getBoundingClientRect() }));
            const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5
                && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.5;
            const cut = labels.filter(({ box }) => box.left < frame.left - 0.5 || box.right > frame.right + 0.5
                || box.top < frame.top - 0.5 || box.bottom > frame.bottom + 0.5);
            return [
                ...cut.map(label => `${plot.ariaLabel}: '${label.text}' is cut`),
                ...labels.flatMap((label, i) => labels.slice(0, i).filter(other => meet(label.box, other.box))
                    .map(other => `${plot.ariaLabel}: '${label.text}' overlaps '${other.text}'`)),
            ];
        })
        """;

    private static readonly string[] Studies =
    [
        "sweep --suite s.toml --vary l1d.size=256..8K --vary l1d.replacement=lru,random,fifo --set l1d.ways=2 "
        + "--classify",
        "sweep --suite s.toml --only <W&W>,WWWWWWWWMMMMMMMM_with_a_long_name_that_goes_on_and_on_and_on "
            + "--machine spear2-two-way --machine spear2-direct --vary l1d.write-allocate=true,false --rank edp "
            + "--relative-to spear2-direct",
        "sweep \"hash 30\" --set l1d.ways=4 --vary l1d.replacement=lru,random --vary seed=1..4:1",
        "inject --suite s.toml --faults 30 --set l1d.write=back --vary l1d.tag-protection.code=none,parity",
        "analyze trb --suite s.toml",
        "analyze stack \"hash 30\" \"sieve 300\"",
        "analyze parma \"hash 30\" \"sieve 300\"",
        "analyze emr \"hash 30\" --set l1d.ways=2 --set l1d.write=back",
        "analyze faults \"hash 30\" --set l1d.write=back",
        "analyze protection \"hash 5\" --set l1d.size=256 --faults 4",
        "analyze recycle \"hash 5\" --chips 5",
        "analyze interplay \"hash 30\" --machine interplay",
        "run phases 500 --machine resize-scaled --interval 5000",
    ];

    [Test]
    public async Task NoLabelIsCutOrOverlapsInAnyFont()
    {
        string chromium = Processes.RequireTool("chromium");
        using var directory = new TemporaryDirectory();
        IEnumerable<string> names = Enumerable.Range(1, 12).Select(i => $"stringsearch_{i}")
            .Concat(["<W&W>", "WWWWWWWWMMMMMMMM_with_a_long_name_that_goes_on_and_on_and_on"]);
        directory.Write("s.toml", string.Concat(names.Select(
            (name, i) => $"[[program]]\nname = \"{name}\"\nfile = \"hash\"\nargs = [{5 + (3 * i)}]\n")));

        using IPlaywright playwright = await Playwright.CreateAsync();
        await using IBrowser browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        IPage page = await browser.NewPageAsync();
        List<string> faults = [];
        foreach (string study in Studies)
        {
            directory.Expect(0, $"{study} --html page.html");
            await page.SetContentAsync(directory.Read("page.html"));
            Assert.That(await page.Locator("svg").CountAsync(), Is.Positive, study);

            // As the page asks for it, and in the wide font of a host that has no Arial.
            faults.AddRange(await page.EvaluateAsync<string[]>(FindFaults));
            await page.AddStyleTagAsync(new() { Content = "svg text { font-family: 'DejaVu Sans', Verdana; }" });
            faults.AddRange(await page.EvaluateAsync<string[]>(FindFaults));
        }

        Assert.That(faults.Distinct().Take(20), Is.Empty);
    }
}
