using System.Text;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.Disassembling;
using Spear2Emu.Toolchain.Linking;
using Spear2Emu.Toolchain.Output;

namespace Spear2Emu.Tests.Toolchain;

/// <summary>A program stays the same through every file format, and through the disassembler.</summary>
internal sealed class RoundTripTests
{
    private static IEnumerable<string> Programs() => Directory.GetFiles(Repository.PathOf("programs"), "*.s")
        .Select(path => Path.GetFileNameWithoutExtension(path));

    [TestCase(32, 0x2000_0000u)]
    [TestCase(16, 0u)]
    public void EveryWordSurvivesDisassembly(int width, uint start)
    {
        ushort[] words = [.. Enumerable.Range(0, 1 << 16).Select(word => (ushort)word)];
        var image = new ProgramImage(width, start + 5, [new CodeSegment(start, words)], []);
        Assert.That(Content(Assembler.Assemble(Disassembler.Disassemble(image), width)), Is.EqualTo(Content(image)));
    }

    [TestCaseSource(nameof(Programs))]
    public void TheBundledElfIsWhatItsSourceGives(string name)
    {
        Assert.That(BundledPrograms.Find(name), Is.EqualTo(ElfWriter.Write(Build(name))));
        Assert.That(BundledPrograms.Summary(name), Does.EndWith("."));
    }

    [TestCaseSource(nameof(Programs))]
    public void EveryFormatLoadsTheSameProgram(string name)
    {
        LinkedProgram program = Build(name);
        ProgramImage elf = ProgramLoader.Parse(ElfWriter.Write(program), "x", null);
        ProgramImage records = ProgramLoader.Parse(Encoding.ASCII.GetBytes(SRecordWriter.Write(program)), "x", null);
        ProgramImage again = Assembler.Assemble(Disassembler.Disassemble(elf), elf.Width);
        Assert.That(new[] { elf, records, again }.Select(Content), Is.All.EqualTo(Content(program.ToImage())));
        Assert.That(elf.Symbols.All, Is.EquivalentTo(program.Symbols));
        Assert.That(
            elf.Lines.Entries, Is.EqualTo(program.Lines.Select(row => row with { File = Path.GetFileName(row.File) })));
    }

    [Test]
    public void ReadelfAcceptsWhatTheCommandWrites()
    {
        string readelf = Processes.RequireTool("readelf");
        using var directory = new TemporaryDirectory();
        directory.Write("inc/two.inc", "\nnop");
        string source = directory.Write("one.s", "nop\n.include \"two.inc\"\n.data\nx: .int 1\n.comm y, 4");
        string elf = directory.PathOf("one.elf");
        Assert.That(Processes.Spear2("asm", source, "-I", directory.PathOf("inc"), "-o", elf).Error, Is.Empty);
        ProcessResult result = Processes.Run(readelf, ["-a", "-wlLi", elf]);
        Assert.That((result.ExitCode, result.Error), Is.EqualTo((0, "")));
        Assert.That(result.Output, Does.Match(@"two\.inc +2 +0x2\b").And.Not.Contain("spear2 t"));
    }

    [Test]
    public void AnUnknownProgramSuggestsABundledOne()
    {
        ProcessResult result = Processes.Spear2("disasm", "helo");
        Assert.That(result.ExitCode, Is.EqualTo(2));
        Assert.That(result.Error, Does.Contain("Did you mean 'hello'?"));
    }

    private static LinkedProgram Build(string name) => Assembler.Build(
        [SourceFile.Read(Repository.PathOf("programs", $"{name}.s"))],
        new() { Width = name == "primes16" ? 16 : 32, Includes = new HostIncludeSource([]) });

    private static string Content(ProgramImage image) => string.Join(' ', [
        $"{image.Width} {image.Entry}",
        .. image.Code.SelectMany(part => part.Words.Select((word, index) => $"{part.Start + index}:{word}")),
        .. image.Data.SelectMany(part => part.Content.Select((value, index) => $"{part.Address + index}={value}")),
    ]);
}
