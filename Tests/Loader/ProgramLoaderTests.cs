using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Loader;

internal sealed class ProgramLoaderTests
{
    // By hand: the byte 0x55 at address 0x10, a nop at the 16-bit code address, a count of 2, entry 0.
    private const string Records = "S10400105596\nS105800000FE7C\nS5030002FA\nS9030000FC\n";

    private static byte[] Elf => BundledPrograms.Find("hello")!;

    [Test]
    public void SRecordsSplitIntoCodeAndData()
    {
        ProgramImage image = ProgramLoader.Parse(Encoding.ASCII.GetBytes(Records), "p", null);
        Assert.That((image.Width, image.Code[0].Words[0], image.Data[0].Address), Is.EqualTo((16, 0xFE00, 0x10)));
    }

    [TestCase("FE7C", "FE7D", "p:2: bad checksum")]
    [TestCase("0002FA", "0003F9", "p:3: this record counts 3")]
    [TestCase("FE7C", "FE", "p:2: the record is cut short")]
    [TestCase("S9030000FC", "", "p: the file is truncated")]
    public void BadSRecordsAreRefused(string good, string bad, string message) =>
        Assert.That(ErrorOf(Encoding.ASCII.GetBytes(Records.Replace(good, bad))), Does.StartWith(message));

    [TestCase(18, 243, "for RISC-V")]
    [TestCase(18, 40, "for ARM")]
    [TestCase(16, 1, "needs linking")]
    [TestCase(26, 0x7000, "no code at the entry")]
    [TestCase(70, 0x7FFF, "truncated")]
    [TestCase(18, 0x4F0C, "core.width=16")]
    public void UnfitElfFilesAreRefused(int offset, int half, string message)
    {
        byte[] content = Elf;
        (content[offset], content[offset + 1]) = ((byte)half, (byte)(half >> 8));
        Assert.That(ErrorOf(content, 32), Does.Contain(message));
    }

    [Test]
    public void EveryTruncationIsNamed() =>
        Assert.That(
            Enumerable.Range(4, Elf.Length - 4).Select(size => ErrorOf(Elf[..size])), Is.All.Contain("truncated"));

    [Test]
    public void ReadsTheLinesThatGccWrites([Range(2, 5)] int version)
    {
        string gcc = Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();
        directory.Write("src/a.c", "\n\nvoid _start(void) { }\n\nvoid f(void) { }\n");
        string[] arguments = ["-march=rv32e", "-mabi=ilp32e", "-O2", "-nostdlib", $"-gdwarf-{version}", "src/a.c"];
        Assert.That(Processes.Run(gcc, arguments, directory: directory.Root).Error, Is.Empty);
        byte[] content = File.ReadAllBytes(directory.PathOf("a.out"));
        Assert.That(
            ElfFile.Read(content, "a.out", elf => DwarfLineReader.Read(elf, content)
                .Where(row => row.Line > 0).Select(row => (row.Start - elf.EntryPoint, row.File, row.Line)).ToList()),
            Is.EqualTo(new[] { (0u, "src/a.c", 3), (4u, "src/a.c", 5) }));
    }

    private static string ErrorOf(byte[] content, int? width = null) =>
        Assert.Throws<InputException>(() => ProgramLoader.Parse(content, "p", width))!.Message;
}
