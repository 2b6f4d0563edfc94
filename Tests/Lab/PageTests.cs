using System.Text.Json.Nodes;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

/// <summary>The page's controls, which are the same on the server and on the site.</summary>
internal sealed class PageTests() : BrowserFixture(Host.Server)
{
    [SetUp]
    public Task OpenPage() => OpenAfresh();

    [Test]
    public async Task TheKeysStepThroughAFreezeAndBack()
    {
        await Choose(2);
        await Press("m", "m", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");

        Assert.That(await TextOf(Machine(0)), Does.Contain("Frozen: l1d load miss, 2 of").And.Contain("L1D 2 2 "));
        await Press("End", "M");
        Assert.That(await TextOf(Machine(0)), Does.Contain("Read of a[31]"));
        await Press("Home", "i", "i", "i", "I");
        Assert.That(await Figure(Machine(0), "instructions"), Is.EqualTo(2));
    }

    [Test]
    public async Task ABreakpointStopsAndTheRegisterThatChangesIsMarked()
    {
        await Choose(6);
        await Show("Registers");
        await Page.Locator("#gutter button").Nth(8).ClickAsync();
        await Press("b", "i");

        Assert.That(await TextOf(Machine(0).Locator(".registers .changed")), Is.EqualTo("r1 0000002a"));
        Assert.That(await TextOf(Machine(0).Locator(".words")), Is.EqualTo("2a 0 0 0"));
    }

    [Test]
    public async Task PlayRunsToTheEnd()
    {
        await Choose(1);
        await Select("#speed", "1000");

        await Click("Play");
        await Page.WaitForSelectorAsync("#play:text-is('Play')");

        Assert.That(await TextOf(Machine(0)), Does.Contain("halted with exit code 10"));
    }

    [Test]
    public async Task TheKeyboardKeepsTheLessonListAndReachesAndWidensTheEditor()
    {
        await Press("Tab", "Tab", "ArrowDown", "ArrowDown");
        Assert.That(await Page.InputValueAsync("#lessons"), Is.EqualTo("2"));

        await Press("Shift+Tab", "Enter");
        Assert.That(await Page.EvaluateAsync<string>("document.activeElement.id"), Is.EqualTo("source"));

        float width = (await Page.Locator("#source").BoundingBoxAsync())!.Width;
        await Page.FocusAsync("#width-handle");
        await Press("ArrowRight", "ArrowRight");
        Assert.That((await Page.Locator("#source").BoundingBoxAsync())!.Width, Is.EqualTo(width + 64).Within(1));
        Assert.That(await TextOf(Page.Locator("#painted .keyword").First), Is.EqualTo("la"));
    }

    [Test]
    public async Task TheFormChangesTheMachineAndExplainsARefusal()
    {
        await Choose(3);
        await Click("Machine");
        Assert.That(await Page.Locator("#machine-panel [type=checkbox]").CountAsync(), Is.EqualTo(3));
        await Page.FillAsync("[data-key='l1d.ways']", "3");
        await Press("Enter");
        Assert.That(await TextOf("#messages"), Does.Contain("l1d"));

        await Page.FillAsync("[data-key='l1d.ways']", "full");
        await Press("Enter");
        await Click("All keys");
        await Page.CheckAsync("[data-key='l1d.trb']");
        await Press("Escape", "End");
        Assert.That(await Figure(Machine(0), "l1d.misses"), Is.EqualTo(8));
        await AssertFiguresAreThoseOfRun(Machine(0));
    }

    [Test]
    public async Task TheFormBuildsAUnifiedL1AboveTwoMoreLevels()
    {
        await Choose(1);
        await Click("Machine");
        await Click("All keys");
        await Select("[data-key='preset']", "spear2-two-way");
        foreach (string cache in (string[])["l1", "l2", "l3"])
        {
            await Settle();
            await Page.ClickAsync($"summary:text-is('{cache}')");
            await Page.CheckAsync($"[data-key='{cache}']");
        }

        await Press("Escape", "End");
        Assert.That(await Figure(Machine(0), "l3.accesses"), Is.Positive);
        await AssertFiguresAreThoseOfRun(Machine(0));
    }

    [Test]
    public async Task TheFormSwitchesEnergyOnAndItsClockGivesTheTime()
    {
        await Choose(3);
        await Click("Machine");
        await Click("All keys");
        await Page.ClickAsync("summary:text-is('energy')");
        await Page.CheckAsync("[data-key='energy']");
        await Page.FillAsync("[data-key='energy.clock-hz']", "1e6");
        await Press("Enter", "Escape", "End");

        Assert.That(
            await TextOf(Machine(0)),
            Does.Contain($"time {await Figure(Machine(0), "cycles")}.000 us").And.Contain("illustrative"));
    }

    [Test]
    public async Task TheReferenceFindsOursAndTheirs()
    {
        await Click("Reference");
        await Page.FillAsync("#reference-filter", "ldw");
        await Settle();
        Assert.That(await TextOf("#reference"), Does.Contain("ldw rX, rY 1111 0000 yyyy xxxx"));

        await Page.FillAsync("#reference-filter", "beq ");
        await Settle();
        Assert.That(await TextOf("#reference"), Does.Contain("cmp_eq r1, r2 jmpi_ct there"));
    }

    [Test]
    public async Task MissesByLineAndByVariableAreThoseOfTheProfile()
    {
        await Choose(8);
        await Press("End");
        using var directory = new TemporaryDirectory();
        directory.Write("program.s", await Source());
        directory.Spear2($"run program.s --explain --json run.json {await TextOf(".options")}");
        JsonNode run = JsonNode.Parse(directory.Read("run.json"))!;
        Dictionary<string, string> Misses(string list, string key) => run[list]!.AsArray()
            .Where(row => (int)row!["misses"]!["l1d"]! > 0)
            .ToDictionary(row => $"{row![key]}", row => $"{row!["misses"]!["l1d"]}");

        IReadOnlyList<string> gutter = await Page.Locator("#gutter .misses").AllTextContentsAsync();
        Assert.That(
            gutter.Index().Where(line => line.Item != "").ToDictionary(line => $"{line.Index + 1}", line => line.Item),
            Is.EquivalentTo(Misses("profile_lines", "line")).And.Not.Empty);
        foreach ((string name, string misses) in Misses("profile_variables", "name"))
        {
            Assert.That(await TextOf(".card[aria-label=Misses]"), Does.Contain($" {name} {misses} "));
        }

        Assert.That(await TextOf(".card[aria-label=Map]"), Does.Contain("16 of 16 frames in use"));
    }

    [TestCase("assembly", "_start: nop\n  frob r1\n")]
    [TestCase("c", "int main(void) {\n  return frob;\n}")]
    public async Task AnErrorIsShownAtItsLine(string kind, string source)
    {
        await Load(kind, source);

        Assert.That(await TextOf("#gutter .problem"), Is.EqualTo("! 2"));
        Assert.That(await TextOf("#messages"), Does.Contain("Line 2:").And.Contain("frob"));
    }

    [Test]
    public async Task CTakesArgumentsAndAnOptimisationAndStepsByLine()
    {
        await Select("#kind", "c");
        await Select("#optimisation", "-O0");
        await Page.FillAsync("#arguments", "\"<img src=x> <b>\" two");
        await Load("c", """
            #include <stdio.h>
            int main(int argc, char **argv) {
                int odd = argc - 2;
                printf("%s\n", argv[1]);
                return *(volatile int *)odd;
            }
            """);
        List<string> lines = [];
        foreach (string key in (string[])["l", "l", "l", "l", "L"])
        {
            await Press(key);
            lines.Add((await TextOf("#gutter .now > :last-child")).TrimStart('▶'));
        }

        Assert.That(lines, Is.EqualTo(new[] { "2", "3", "4", "5", "4" }));
        await Press("End");
        Assert.That(await TextOf(".printed pre"), Is.EqualTo("<img src=x> <b>"), "it shows without the Console view");
        Assert.That(await TextOf(".ending"), Does.Contain("misaligned").And.Contain(", program.c:5)"));
    }

    private async Task Load(string kind, string source)
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        await Select("#kind", kind);
        await Type(source);
        await Press("Control+Enter");
    }
}
