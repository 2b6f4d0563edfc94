using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

/// <summary>The lab in Chromium, with the stored exercise offered before its own lessons.</summary>
internal abstract class BrowserFixture(Host host)
{
    protected static readonly string StoredExercises = Repository.PathOf("Tests", "Stored", "exercise-1");

    private const float PatienceMilliseconds = 300_000;

    private readonly ConcurrentQueue<string> _errors = [];
    private ILabHost? _lab;
    private IPlaywright? _playwright;
    private IBrowser? _browser;

    protected IPage Page { get; private set; } = null!;

    protected Uri Address => _lab!.Address;

    protected bool CompilesC => host == Host.Server;

    [OneTimeSetUp]
    public async Task StartBrowser()
    {
        string chromium = Processes.RequireTool("chromium");
        _lab = host == Host.Server ? new RunningLab(StoredExercises) : new PublishedSite(StoredExercises);
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
    }

    [OneTimeTearDown]
    public async Task StopBrowser()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        _playwright?.Dispose();
        _lab?.Dispose();
    }

    [TearDown]
    public void TheConsoleIsSilentAndNoOtherHostIsAsked()
    {
        string[] errors = [.. _errors];
        _errors.Clear();
        Assert.That(errors, Is.Empty);
    }

    protected static async Task<string> TextOf(ILocator part) =>
        Regex.Replace(await part.InnerTextAsync(), @"\s+", " ").Trim();

    protected static async Task<ulong> Figure(ILocator machine, string name) =>
        ulong.Parse((await TextOf(machine.Locator($"[data-figure='{name}']"))).Replace(",", ""));

    /// <summary>Opens the lab as someone who has never been there.</summary>
    protected async Task OpenAfresh(string hash = "")
    {
        await (Page?.Context.CloseAsync() ?? Task.CompletedTask);
        IBrowserContext context =
            await _browser!.NewContextAsync(new() { ViewportSize = new() { Width = 1366, Height = 768 } });
        context.SetDefaultTimeout(PatienceMilliseconds);
        context.Request += (_, request) =>
        {
            if (!request.Url.StartsWith(Address.AbsoluteUri, StringComparison.Ordinal))
            {
                _errors.Enqueue($"asked for {request.Url}");
            }
        };
        Page = await context.NewPageAsync();
        Page.Console += (_, message) => _errors.Enqueue(message.Text);
        Page.PageError += (_, error) => _errors.Enqueue(error);
        await Page.GotoAsync(Address.AbsoluteUri + hash);
        await Settle();
    }

    protected Task<string> TextOf(string selector) => TextOf(Page.Locator(selector));

    protected ILocator Machine(int index) => Page.Locator(".machine").Nth(index);

    protected Task<string> Source() => Page.InputValueAsync("#source");

    protected async Task Settle() => await Page.WaitForSelectorAsync("body[aria-busy=false]");

    /// <param name="lesson">From 1 for the lab's own; 0 is the stored exercise, and -1 no lesson.</param>
    protected Task Choose(int lesson) => Select("#lessons", $"{lesson}");

    protected async Task Select(string selector, string value)
    {
        await Page.SelectOptionAsync(selector, value);
        await Settle();
    }

    protected async Task Click(string button)
    {
        await Page.ClickAsync($"button:text-is('{button}')");
        await Settle();
    }

    protected async Task Press(params string[] keys)
    {
        foreach (string key in keys)
        {
            await Settle();
            await Page.Keyboard.PressAsync(key);
        }

        await Settle();
    }

    /// <summary>Types a program, and leaves the editor without loading it.</summary>
    protected async Task Type(string source)
    {
        await Page.FillAsync("#source", source);
        await Press("Escape");
    }

    protected async Task Edit(string old, string replacement)
    {
        Assert.That(await Source(), Does.Contain(old));
        await Type((await Source()).Replace(old, replacement));
    }

    protected async Task Show(params string[] views)
    {
        foreach (string view in views)
        {
            if (await Page.GetAttributeAsync($"#views [data-key={view}]", "aria-pressed") == "false")
            {
                await Click(view);
            }
        }
    }

    /// <summary>Runs a program, or the editor's text, with the options that the page shows.</summary>
    protected async Task AssertFiguresAreThoseOfRun(ILocator machine, params string[] program)
    {
        using var directory = new TemporaryDirectory();
        program = program.Length > 0 ? program : [directory.Write("program.s", await Source())];
        string[] options = (await TextOf(machine.Locator(".options"))).Split(' ');
        Processes.Spear2(["run", .. program, "--json", directory.PathOf("result.json"), .. options]);
        JsonNode run = JsonNode.Parse(directory.Read("result.json"))!;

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

        await Show("Statistics");
        string[][] shown = await machine.Locator("[data-figure]").EvaluateAllAsync<string[][]>(
            "cells => cells.map(cell => [cell.dataset.figure, cell.textContent.replaceAll(',', '')])");
        Assert.That(shown.ToDictionary(cell => cell[0], cell => ulong.Parse(cell[1])), Is.SupersetOf(expected));
    }
}
