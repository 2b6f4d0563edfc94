using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.Output;

namespace Spear2Emu.Tests.Robustness;

/// <summary>Text input gives the same result however an editor has saved it.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed partial class SavedFormsTests
{
    private const string Source = ".text\nldli r2, 0x40\nldli r1, 0x1f\nstw r1, r2\nldw r1, r2\nhalt\n";

    private static readonly Dictionary<string, Func<string, byte[]>> Forms = new()
    {
        ["BOM"] = text => Saved(Encoding.UTF8, text),
        ["UTF-16 and CRLF"] = text => Saved(Encoding.Unicode, text.Replace("\n", "\r\n")),
        ["big-endian UTF-16"] = text => Saved(Encoding.BigEndianUnicode, text),
        ["CRLF"] = text => Plain(text.Replace("\n", "\r\n")),
        ["tabs"] = text => Plain(text.Replace(' ', '\t').Replace("\n", "\t\n")),
        ["blank lines"] = text => Plain("\n" + text.Replace("\n", "\n\n  \n")),
        ["upper case"] = text => Plain(text.ToUpperInvariant()),
        ["lower case"] = text => Plain(text.ToLowerInvariant()),
        ["no final newline"] = text => Plain(text.TrimEnd()),
    };

    private static IEnumerable<TestCaseData> Inputs =>
    [
        new("run hello --machine", "m.toml",
            "base = \"spear2-external\"\n[l1d]\nsize = \"1KiB\"\nline = 0x10\nwrite = \"back\"\navf = true\n"),
        new("run", "p.s", Source),
        new("run", "p.srec",
            SRecordWriter.Write(Assembler.Build([new SourceFile("p.s", Source)], new())).Replace("\r", "")),
        new("replay", "t.din", "2 1a0\n0 ff0\n1 ff4\n"),
        new("replay", "t.xdin", "i 1a0 2\nr ffe 4\nw ff4 a\n"),
        new("replay", "t.lackey", "I  01a0,2\n L 0ff0,4\n M 0ff4,8\n"),
    ];

    [TestCaseSource(nameof(Inputs))]
    public void EveryFormGivesTheSameResult(string command, string name, string text)
    {
        using var directory = new TemporaryDirectory();
        string Result(byte[] content)
        {
            string path = directory.Write($"my é/{name}", content);
            ProcessResult run = Processes.Spear2([.. command.Split(' '), path, "--json", directory.PathOf("é r.json")]);
            return run.ExitCode == 0 ? directory.Read("é r.json") : run.Error;
        }

        string expected = Result(Plain(text));
        Assert.That((int)JsonNode.Parse(expected)!["caches"]!["l1d"]!["writes"]!, Is.Positive);
        using (Assert.EnterMultipleScope())
        {
            foreach ((string form, Func<string, byte[]> save) in Forms)
            {
                Assert.That(Result(save(text)), Is.EqualTo(expected), form);
            }

            if (command == "replay")
            {
                Assert.That(Result(Plain(Address().Replace(text, "0x$0"))), Is.EqualTo(expected), "0x");
            }
        }
    }

    [TestCase("m.toml", "[l1d]\nsize = \"1,5KiB\"\n", "m.toml:2: l1d.size")]
    [TestCase("m.toml", "# café\n", "m.toml:1: this is not UTF-8")]
    [TestCase("m.toml", "s\0e\0e\0d\0", "UTF-16 without a byte-order mark")]
    [TestCase("m.toml", "[l1d]\nways = 1\nWAYS = 2\n", "m.toml:3")]
    public void WhatIsAmbiguousIsNamed(string name, string latin1, string message)
    {
        using var directory = new TemporaryDirectory();
        ProcessResult run =
            Processes.Spear2("run", "hello", "--machine", directory.Write(name, Encoding.Latin1.GetBytes(latin1)));
        Assert.That((run.ExitCode, run.Error.Contains(message)), Is.EqualTo((2, true)), run.Error);
    }

    [Test]
    public void ACommaDecimalLocaleChangesNothing()
    {
        using var directory = new TemporaryDirectory();
        string Result(string locale)
        {
            Processes.Run(
                Processes.Spear2Path,
                ["sweep", "hello", "--vary", "l1d.faults.p-fail=0.001,0.002", "--csv", "a.csv", "--html", "a.html"],
                directory: directory.Root,
                environment: new Dictionary<string, string> { ["LC_ALL"] = locale, ["LANG"] = locale });
            return directory.Read("a.csv") + directory.Read("a.html");
        }

        Assert.That(Result("de_AT.UTF-8"), Is.EqualTo(Result("C")).And.Contain(",0.002,"));
    }

    private static byte[] Plain(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] Saved(Encoding encoding, string text) => [.. encoding.Preamble, .. encoding.GetBytes(text)];

    [GeneratedRegex("[0-9a-f]{3,}")]
    private static partial Regex Address();
}
