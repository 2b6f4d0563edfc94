using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

internal sealed class PageTests
{
    private readonly List<string> _errors = [];
    private RunningLab? _lab;
    private IPlaywright? _playwright;
    private IBrowser? _browser;
    private IPage _page = null!;

    /// <summary>For each step of each lesson, what its text speaks of, as the machines must then show it.</summary>
    private static IEnumerable<TestCaseData> Lessons =>
    [
        Lesson(1, "At reset", "forward r2 = 4", "jump taken", "discarded by the jump at loop+3", "jump bubbles 6 "),
        Lesson(2, "At reset", "a[0]: compulsory miss", "a[3]: compulsory miss", "L1D 32 32 |L1D 32 8 "),
        Lesson(
            3, "At reset", "replaces the line of a[0]|b[0]: compulsory miss. It fills set 0, way 1",
            "a[1]: conflict miss: evicted at cycle", "L1D 32 32 |L1D 32 8 "),
        Lesson(
            4, "At reset", "dirty", "dirty line of a[0] in set 0, way 0, which is written back",
            "L1D 64 4 6.3% 2|L1D 64 64 "),
        Lesson(5, "slow 3", "The line moves to way 0|It fills set 0, way 1", "data stalls 26 |data stalls 56 "),
        Lesson(6, "At reset", "answer dirty|dirty replica", "flipped|flipped", "unrecoverable error|exit code 42"),
    ];

    [OneTimeSetUp]
    public async Task StartBrowser()
    {
        string chromium = Processes.RequireTool("chromium");
        _lab = new RunningLab();
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        _page = await _browser.NewPageAsync(new() { ViewportSize = new() { Width = 1280, Height = 720 } });
        _page.Console += (_, message) => _errors.Add(message.Text);
        _page.PageError += (_, error) => _errors.Add(error);
    }

    [OneTimeTearDown]
    public async Task StopBrowser()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        _playwright?.Dispose();
        _lab?.Dispose();
    }

    [SetUp]
    public async Task OpenPage()
    {
        _errors.Clear();
        await _page.GotoAsync(_lab!.Address.AbsoluteUri);
        await Settle();
    }

    [TearDown]
    public void TheConsoleIsSilent() => Assert.That(_errors, Is.Empty);

    [TestCaseSource(nameof(Lessons))]
    public async Task ALessonShowsWhatItSaysAndEndsAsRunDoes(int lesson, string[] steps)
    {
        await _page.SelectOptionAsync("#lessons", $"{lesson - 1}");
        foreach ((int step, string expected) in steps.Index())
        {
            // A step holds wherever the user has gone since the last one.
            await (step == 0 ? Settle() : Press("End", "n"));
            foreach ((int machine, string text) in expected.Split('|').Index())
            {
                Assert.That(await TextOf(Machine(machine)), Does.Contain(text), $"step {step + 1}");
            }
        }

        Assert.That(await TextOf(_page.Locator("#lesson")), Does.Contain("Next lesson"));
        await Press(await _page.Locator(".figures").CountAsync() == 0 ? ["4"] : []);
        foreach (ILocator machine in await _page.Locator(".machine").AllAsync())
        {
            await AssertFiguresAreThoseOfRun(machine);
        }
    }

    [Test]
    public async Task TheKeysStepThroughAFreezeAndBack()
    {
        await _page.SelectOptionAsync("#lessons", "1");
        await Press("m", "m", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");

        Assert.That(await TextOf(Machine(0)), Does.Contain("Frozen: l1d load miss, 2 of").And.Contain("L1D 2 2 "));
        await Press("End", "M");
        Assert.That(await TextOf(Machine(0)), Does.Contain("Read of a[31]"));
        await Press("Home", "i", "i", "i", "I");
        Assert.That(await Figure(Machine(0), "instructions"), Is.EqualTo(2));
    }

    [Test]
    public async Task ABreakpointStopsAndAClickedBitChangesTheResult()
    {
        await _page.SelectOptionAsync("#lessons", "5");
        await Settle();
        await _page.Locator("#gutter button").Nth(8).ClickAsync();
        await Press("b");
        await Machine(0).GetByTitle("Set 0, way 0").ClickAsync();
        await Machine(0).GetByLabel("Flip byte 0 bit 0").ClickAsync();
        await Press("End");

        Assert.That(await TextOf(Machine(0)), Does.Contain("exit code 43").And.Contain("a wrong value was read"));
    }

    [Test]
    public async Task TheFormChangesTheMachineAndExplainsARefusal()
    {
        await _page.SelectOptionAsync("#lessons", "2");
        await _page.GetByRole(AriaRole.Button, new() { Name = "Machine", Exact = true }).ClickAsync();
        await Settle();
        await _page.FillAsync("[data-key='l1d.ways']", "3");
        await Press("Enter");
        Assert.That(await TextOf(_page.Locator("#messages")), Does.Contain("l1d"));

        await _page.FillAsync("[data-key='l1d.ways']", "full");
        await Press("Enter");
        await _page.CheckAsync("[data-key='l1d.trb']");
        await Press("Escape", "End");
        Assert.That(await Figure(Machine(0), "l1d.misses"), Is.EqualTo(8));
        await AssertFiguresAreThoseOfRun(Machine(0));
    }

    [Test]
    public async Task TheFormBuildsAUnifiedL1AboveTwoMoreLevels()
    {
        await _page.GetByRole(AriaRole.Button, new() { Name = "Machine", Exact = true }).ClickAsync();
        await _page.SelectOptionAsync("[data-key='preset']", "spear2-two-way");
        foreach (string cache in (string[])["l1", "l2", "l3"])
        {
            await Settle();
            await _page.ClickAsync($"summary:text-is('{cache}')");
            await _page.CheckAsync($"[data-key='{cache}']");
        }

        await Press("Escape");
        await _page.ScreenshotAsync(new() { Path = "/tmp/tr/lab0.png" });
        await Press("ArrowRight", "ArrowRight", "2");
        await _page.ScreenshotAsync(new() { Path = "/tmp/tr/lab.png" });
        await Press("End");
        Assert.That(await Figure(Machine(0), "l3.accesses"), Is.Positive);
        await AssertFiguresAreThoseOfRun(Machine(0));
    }

    [Test]
    public async Task TheFormSwitchesEnergyOnAndItsClockGivesTheTime()
    {
        await _page.SelectOptionAsync("#lessons", "2");
        await _page.GetByRole(AriaRole.Button, new() { Name = "Machine", Exact = true }).ClickAsync();
        await _page.ClickAsync("summary:text-is('energy')");
        await _page.CheckAsync("[data-key='energy']");
        await _page.FillAsync("[data-key='energy.clock-hz']", "1e6");
        await Press("Enter", "Escape", "End");

        Assert.That(
            await TextOf(Machine(0)),
            Does.Contain($"time {await Figure(Machine(0), "cycles")}.000 us").And.Contain("illustrative"));
    }

    [TestCase("assembly", "_start: nop\n  frob r1\n")]
    [TestCase("c", "int main(void) {\n  return frob;\n}")]
    public async Task AnErrorIsShownAtItsLine(string kind, string source)
    {
        await Load(kind, source);

        Assert.That(await TextOf(_page.Locator("#gutter .problem")), Is.EqualTo("! 2"));
        Assert.That(await TextOf(_page.Locator("#messages")), Does.Contain("Line 2:").And.Contain("frob"));
    }

    [Test]
    public async Task OutputStaysText()
    {
        await Load("c", "#include <stdio.h>\nint main(void) { puts(\"<img src=x><b>hi</b>\"); }");
        await Press("Escape", "7", "End");

        Assert.That(await TextOf(_page.Locator(".console")), Is.EqualTo("<img src=x><b>hi</b>"));
    }

    [Test]
    public async Task AnOpenedFileReadsItsInput()
    {
        await _page.FillAsync("#input", "marco");
        await _page.SetInputFilesAsync("#file", Repository.PathOf("programs", "echo.elf"));
        await _page.WaitForSelectorAsync("#editor", new() { State = WaitForSelectorState.Hidden });
        await Press("Escape", "7", "End");

        string expected = Processes.Run(Processes.Spear2Path, ["run", "echo"], "marco").Output;
        Assert.That(await TextOf(_page.Locator(".console")), Is.EqualTo(expected.Trim()).And.Not.Empty);
    }

    private static TestCaseData Lesson(int number, params string[] steps) =>
        new TestCaseData(number, steps).SetArgDisplayNames($"{number}");

    private static async Task<string> TextOf(ILocator part) =>
        Regex.Replace(await part.InnerTextAsync(), @"\s+", " ").Trim();

    private static async Task<ulong> Figure(ILocator machine, string name) =>
        ulong.Parse((await TextOf(machine.Locator($"[data-figure='{name}']"))).Replace(",", ""));

    private ILocator Machine(int index) => _page.Locator(".machine").Nth(index);

    private async Task Settle() => await _page.WaitForSelectorAsync("body[aria-busy=false]");

    private async Task Press(params string[] keys)
    {
        foreach (string key in keys)
        {
            await Settle();
            await _page.Keyboard.PressAsync(key);
        }

        await Settle();
    }

    private async Task Load(string kind, string source)
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        await _page.SelectOptionAsync("#kind", kind);
        await _page.FillAsync("#source", source);
        await Press("Control+Enter");
    }

    /// <summary>Runs the editor's text with the options that the page shows for a machine.</summary>
    private async Task AssertFiguresAreThoseOfRun(ILocator machine)
    {
        using var directory = new TemporaryDirectory();
        string source = directory.Write("program.s", await _page.InputValueAsync("#source"));
        string[] options = (await TextOf(machine.Locator(".options"))).Split(' ');
        Processes.Spear2(["run", source, "--json", directory.PathOf("result.json"), .. options]);
        JsonNode run = JsonNode.Parse(await File.ReadAllTextAsync(directory.PathOf("result.json")))!;

        Dictionary<string, ulong> expected = new()
        {
            ["cycles"] = (ulong)run["cycles"]!,
            ["instructions"] = (ulong)run["instructions"]!,
            ["jumpBubbles"] = (ulong)run["jump_bubbles"]!,
            ["fetchStalls"] = (ulong)run["stalls"]!["fetch"]!,
            ["dataStalls"] = (ulong)run["stalls"]!["data"]!,
        };
        foreach ((string name, JsonNode? cache) in run["caches"]!.AsObject())
        {
            expected[$"{name}.accesses"] = (ulong)cache!["reads"]! + (ulong)cache["writes"]!;
            expected[$"{name}.misses"] = (ulong)cache["read_misses"]! + (ulong)cache["write_misses"]!;
            expected[$"{name}.writebacks"] = (ulong)cache["writebacks"]!;
        }

        foreach ((string name, ulong value) in expected)
        {
            Assert.That(await Figure(machine, name), Is.EqualTo(value), name);
        }
    }
}
