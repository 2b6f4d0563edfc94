using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

internal sealed class GuardTests
{
    private const string Secret = "not_for_the_page";

    private RunningLab _lab = null!;
    private HttpClient _client = null!;

    [OneTimeSetUp]
    public void StartLab()
    {
        _lab = new RunningLab();
        _client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = _lab.Address };
    }

    [OneTimeTearDown]
    public void StopLab()
    {
        _client.Dispose();
        _lab.Dispose();
    }

    [TestCase("", null, null, HttpStatusCode.OK)]
    [TestCase("/", null, null, HttpStatusCode.Forbidden)]
    [TestCase("/00000000000000000000000000000000/", null, null, HttpStatusCode.Forbidden)]
    [TestCase("", "Host", "other.invalid", HttpStatusCode.Forbidden)]
    [TestCase("", "Origin", "http://other.invalid", HttpStatusCode.Forbidden)]
    [TestCase("", "Origin", "null", HttpStatusCode.Forbidden)]
    [TestCase("conflicts.s", null, null, HttpStatusCode.OK)]
    [TestCase("exercises/..%2Fspear2.dll", null, null, HttpStatusCode.NotFound)]
    [TestCase("page.css", null, null, HttpStatusCode.NotFound)]
    public async Task OnlyItsOwnHostOriginAndTokenGetThePage(
        string path, string? header, string? value, HttpStatusCode expected)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, path);
        if (header is not null)
        {
            request.Headers.Add(header, value);
        }

        Assert.That((await _client.SendAsync(request)).StatusCode, Is.EqualTo(expected));
    }

    [TestCase(9 << 20, HttpStatusCode.RequestEntityTooLarge)]
    [TestCase(9, HttpStatusCode.BadRequest)]
    public async Task ALargeOrMalformedRequestIsRefused(int bytes, HttpStatusCode expected)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "load");
        (request.Content, request.Headers.ExpectContinue) = (new ByteArrayContent(new byte[bytes]), true);

        Assert.That((await _client.SendAsync(request)).StatusCode, Is.EqualTo(expected));
    }

    [TestCase("assembly", ".include \"FILE\"", "cannot be included")]
    [TestCase("assembly", ".data\n.incbin \"FILE\"", "cannot be included")]
    [TestCase("bundled", "FILE", "no bundled program")]
    [TestCase("c", "#include \"FILE\"", "only include headers")]
    [TestCase("c", "%:/**/inc\\\nlude <FILE>", "only include headers")]
    [TestCase("c", "#line 1 \"FILE\"\nint int;", "error")]
    [TestCase("c", "__asm__(\".inc\" \"bin \\\"FILE\\\"\");", "'.incbin'")]
    public async Task AProgramCannotNameAFileOfTheHost(string kind, string text, string refusal)
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();

        JsonNode answer = await Load(kind, text.Replace("FILE", directory.Write("secret.h", Secret)));

        Assert.That((string?)answer["error"], Does.Contain(refusal).And.Not.Contain(Secret));
    }

    [Test]
    public async Task AGuestOpensNoFile()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        Assert.That(File.Exists("spear2.dll"), "the lab's working directory has the file");

        await Load("c", "#include <stdio.h>\nint main(void) { return fopen(\"spear2.dll\", \"r\") ? 1 : 7; }");

        // One request runs for a slice of the host's time, which may be too short on a busy one.
        string? ending = null;
        while (ending is null)
        {
            ending = (string?)(await RunOn())["machines"]![0]!["ending"];
        }

        Assert.That(ending, Is.EqualTo("halted with exit code 7"));
    }

    [Test]
    public async Task AMachineIsNoFileAndHasBounds()
    {
        using var directory = new TemporaryDirectory();

        JsonNode file = await Load("bundled", "hello", directory.Write("machine.toml", "seed = 2"));
        JsonNode large = await Load("bundled", "hello", "spear2-direct", "l1d.size=64MiB");

        Assert.That((string?)file["error"], Does.Contain("is no preset"));
        Assert.That((string?)large["error"], Does.Contain("The lab takes up to"));
    }

    [Test]
    public async Task EveryPresetThatIsOfferedLoads()
    {
        JsonArray presets = (await Post("catalog", new { }))["presets"]!.AsArray();

        Assert.That(presets, Has.Count.GreaterThan(30));
        foreach (string preset in presets.Select(each => (string)each!["name"]!))
        {
            Assert.That((string?)(await Load("assembly", "halt", preset))["error"], Is.Null, preset);
        }
    }

    [Test]
    public async Task AnEndlessProgramHoldsNoRequestUp()
    {
        await Load("assembly", "_start: addi r1, 1\n jmpi _start\n nop\n nop");

        Assert.That((string?)(await RunOn())["arrival"], Is.EqualTo("bound"));
    }

    [Test]
    public async Task AnEndlessCompilationIsStopped()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");

        // 2^60 expansions, none of which leaves a token.
        IEnumerable<string> macros = Enumerable.Range(1, 60).Select(n => $"#define M{n} M{n - 1} M{n - 1}\n");
        JsonNode answer = await Load("c", $"#define M0\n{string.Concat(macros)}M60");

        Assert.That((string?)answer["error"], Does.StartWith("Compiling took over"));
    }

    [Test]
    public void OtherCommandsLoadNoPartOfTheServer()
    {
        using Process run = Processes.Start(Processes.Spear2Path, ["run", "echo"]);
        run.BeginOutputReadLine();

        // This is more than a pipe holds, so the run is under way once it is written.
        run.StandardInput.Write(new string('x', 200_000));
        string[] loaded = [.. run.Modules.Cast<ProcessModule>().Select(module => module.FileName)];
        run.StandardInput.Close();
        run.WaitForExit();

        Assert.That(loaded, Has.Some.Contain("System.Private.CoreLib").And.None.Contain("AspNetCore"));
    }

    private Task<JsonNode> RunOn() => Post("move", new { bench = "test", motion = "breakpoint", viewport = new { } });

    private Task<JsonNode> Load(string kind, string text, string preset = "spear2-direct", params string[] settings) =>
        Post(
            "load",
            new { bench = "test", program = new { kind, text }, machines = new[] { new { preset, settings } } });

    private async Task<JsonNode> Post(string name, object request) =>
        JsonNode.Parse(await (await _client.PostAsJsonAsync(name, request)).Content.ReadAsStringAsync())!;
}
