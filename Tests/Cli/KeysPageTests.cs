using Spear2Emu.Cli.Reports;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

internal sealed class KeysPageTests
{
    public const string Page = "docs/keys.md";

    private const string Introduction = """
        # Every key

        This page is generated from the code, and `spear2 list` prints the same. [Machines](machines.md) says where
        keys go, and the [mechanisms'](mechanisms.md) pages say what they model. A key without a default is required,
        or follows from others. To write the page anew, run `SPEAR2_WRITE_DOCS=1 dotnet test --filter KeysPage`.

        """;

    [Test]
    public void ThePageIsWhatTheCodeDeclares()
    {
        var listing = new Listing(new MachineLoader().Catalog);
        string page = Introduction + string.Concat(((string[])["keys", "mechanisms", "presets"])
            .SelectMany(listing.Sections).Select(section =>
                $"\n## {section.Heading}\n\n| Name | Default | Meaning |\n|---|---|---|\n"
                + string.Concat(section.Rows.Select(row => Row(row.Name.Split(" = ", 2), row.Summary)))));
        if (Environment.GetEnvironmentVariable("SPEAR2_WRITE_DOCS") == "1")
        {
            File.WriteAllText(Repository.PathOf(Page), page);
        }

        Assert.That(Manual.Read(Page), Is.EqualTo(page), "run this test with SPEAR2_WRITE_DOCS=1");
    }

    private static string Row(string[] key, string summary) =>
        $"| `{key[0].Trim()}` | {(key is [_, string value] ? $"`{value}`" : "")} | {summary.Replace("|", "\\|")} |\n";
}
