using System.Buffers.Text;
using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Playwright;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

/// <summary>That no work is lost: reloads, undo, saving and links.</summary>
[TestFixture(Host.Server)]
[TestFixture(Host.Site)]
internal sealed class WorkTests(Host host) : BrowserFixture(host)
{
    private const string Mine = "_start: li r1, 77 ; <b>mine</b> é\n        halt\n";

    private static string StoredLink => File.ReadAllText(Repository.PathOf("Tests", "Stored", "link-1.txt")).Trim();

    [Test]
    public async Task AnEditIsMarkedAndRunsAndOutlivesLessonsAndReloads()
    {
        await OpenAfresh();
        await Choose(2);
        string starter = await Source();

        await Type(Mine);
        Assert.That(await TextOf("#edited"), Is.EqualTo("Edited"));
        await Press("End");
        Assert.That(await TextOf(Machine(0)), Does.Contain("exit code 77"));
        Assert.That(await TextOf("#edited"), Is.Empty);

        await Choose(3);
        await Click("Undo");
        Assert.That((await Page.InputValueAsync("#lessons"), await Source()), Is.EqualTo(("2", Mine)));
        await Click("Redo");
        await Choose(2);
        await Press("Home", "ArrowRight", "ArrowRight");
        await Page.ReloadAsync();
        await Settle();
        Assert.That((await Source(), await Figure(Machine(1), "cycles")), Is.EqualTo((Mine, 2)));

        await Click("Start over");
        Assert.That(await Source(), Is.EqualTo(starter));
        await Press("Control+z");
        IDownload saved = await Page.RunAndWaitForDownloadAsync(() => Click("Save"));
        Assert.That((saved.SuggestedFilename, File.ReadAllText(await saved.PathAsync())),
            Is.EqualTo(("locality.s", Mine)));

        await Type("frob");
        await Press("ArrowRight");
        Assert.That(await TextOf("#machines"), Does.Contain("the run of the earlier version"));
        Assert.That(await Figure(Machine(0), "cycles"), Is.Zero, "a program that does not build moves nothing");
    }

    [Test]
    public async Task ALinkHoldsSourceMachinesAndCycleAndCostsNoDraft()
    {
        await OpenAfresh();
        await Choose(6);
        await Edit("r3, 42", "r3, 41 ; é");
        await Press("n", "n", "ArrowRight");
        (string source, string shown) = (await Source(), await TextOf("#machines"));
        await Click("Link");
        string hash = new Uri(await Page.InputValueAsync("#link-text")).Fragment;

        await OpenAfresh(hash);
        Assert.That((await Source(), await TextOf("#machines")), Is.EqualTo((source, shown)));
        Assert.That(shown, Does.Contain("--flip l1d.tag"));

        await Choose(6);
        await Type(Mine);
        await Follow(StoredLink);
        Assert.That(await Figure(Machine(1), "cycles"), Is.EqualTo(9));
        await Choose(6);
        Assert.That(await Source(), Is.EqualTo(Mine));
    }

    [Test]
    public async Task ALinkStaysTextAndWithinTheLimits()
    {
        await OpenAfresh();
        await Type(Mine);
        string[] damaged =
        [
            StoredLink[..40], "#v1=%%%", Changed("work.text", new string(' ', 300_000)),
            Changed("work.input", new string(' ', 4 << 20)), Changed("place.cycle", -1), Changed("work.machines", 3),
        ];
        foreach (string hash in damaged)
        {
            await Follow(hash);
            Assert.That((await TextOf("#messages"), await Source()), Is.EqualTo(
                ("This link is damaged, cut short or too large, so it was not opened. Ask for it again.", Mine)));
        }

        await Follow(Changed("work.machines", JsonNode.Parse("""[{"preset": "<img src=x>", "settings": []}]""")));
        Assert.That(await TextOf("#messages"), Does.StartWith("'<img src=x>' is no preset"));
        await Follow(
            Changed("work.machines", JsonNode.Parse("""[{"preset": "leon2", "settings": ["l1d.size=64MiB"]}]""")));
        Assert.That(await TextOf("#messages"), Does.StartWith("The lab takes up to"));
        await Follow(Changed("work.text", "halt ; <img src=x>\n.include \"index.html\""));
        Assert.That(await TextOf("#messages"), Does.Contain("cannot be included"));
        Assert.That(await Page.Locator("img").CountAsync(), Is.Zero);
    }

    /// <summary>The stored link with one field replaced.</summary>
    private static string Changed(string path, JsonNode? value)
    {
        byte[] stored = Base64Url.DecodeFromChars(StoredLink.AsSpan("#v1=".Length));
        JsonNode link = JsonNode.Parse(new DeflateStream(new MemoryStream(stored), CompressionMode.Decompress))!;
        link[path.Split('.')[0]]![path.Split('.')[1]] = value;
        using var packed = new MemoryStream();
        using (var packer = new DeflateStream(packed, CompressionLevel.Optimal))
        {
            packer.Write(Encoding.UTF8.GetBytes(link.ToJsonString()));
        }

        return $"#v1={Base64Url.EncodeToString(packed.ToArray())}";
    }

    private async Task Follow(string hash)
    {
        await Page.GotoAsync(Address.AbsoluteUri + hash);
        await Page.WaitForFunctionAsync("() => location.hash === ''");
        await Settle();
    }
}
