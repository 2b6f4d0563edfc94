using Spear2Emu.Common;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.Linking;

namespace Spear2Emu.Tests.Toolchain;

/// <summary>Expected words are worked out by hand from the manual's opcode table.</summary>
internal sealed class AssemblerTests
{
    private const string Far = "\n.skip 2000\nfar: nop";

    [TestCase("TRAP R0, #3 | mov rts, rte ; rts\n# note\n/* a\nb */ ldliu r0,-1", "EB30 E0FE 2FF0")]
    [TestCase("1: nop | jmpi 1b | jmpi_ct 1f | jmpi -1\n1: halt", "FE00 AFFF 9C02 AFFF AC00")]
    [TestCase("ldliu r1, lo(0x1234) | ldhi r1, hi(0x1234)", "21A1 1091")]
    [TestCase("ldli r1, lo(c) | ldli r2, lo(d)\nc: rts\n.data | .skip 4 | d:", "0021 0042 F80E")]
    [TestCase("push r9, r14 | pop r9 | call f\nf: li r1, 0x1234", "5FF9 5FFE 4C09 005E EE0E 1121 2341")]
    [TestCase("nop | .p2align 3 | rts", "FE00 FE00 FE00 FE00 F80E")]
    [TestCase("jmpi_ct far" + Far, "103D 2EBD DF0D 0000")]
    [TestCase(".scratch r2 | jmpi far" + Far, "1032 2EB2 EF02 0000")]
    [TestCase("jmpi edge | .skip 1020 | edge: nop", "ADFF")]
    [TestCase("jmpi edge | .skip 1022 | edge: nop", "102D 202D EF0D")]
    public void EncodesInstructions(string source, string words) => Assert.That(
        string.Join(' ', Assembler.Assemble(source).Code[0].Words.Select(word => $"{word:X4}")), Does.StartWith(words));

    [TestCase(".byte 1+2*3, 1+2&2, (4|1), 010, 0b11, ';', '\\n, 2>1, !0, ~1", "07030508033B0AFF01FE")]
    [TestCase(".word 1 | .int -2 | .float 1.5 | .sleb128 -129", "0100FEFFFFFF0000C03FFF7E")]
    [TestCase(".asciz \"a|;\\x41\\101\" | .balign 4, 9 | .fill 2, 2, 7", "617C3B414100090907000700")]
    [TestCase("d: .byte code, code + 2, code - 1b, d + 1 | .org 5, 8", "0102020108")]
    [TestCase("n = 1 | .rept 3 | .byte n | n = n * 2 | .endr | .byte later | .equ later, 9", "01020409")]
    [TestCase(".irp x, 1, 2 | .irpc y, 34 | .byte \\x\\y | .endr | .endr", "0D0E1718")]
    [TestCase(".if 0 | .if x | .endif | .elseif 1 | .byte 2 | .else | .byte 3 | .endif", "02")]
    [TestCase(".macro m a b=7 | l\\@: .byte \\a\\()0, \\b | .endm | m 1 | m b=2, a=3 | m 2 1 + 1", "0A071E021402")]
    [TestCase(".macro m n | .ifeq \\n | .exitm | .endif | .byte \\n | m \\n-1 | .endm | m 3", "030201")]
    [TestCase(".weak w | .byte w, __bss_start, _end | .comm c, 5, 4 | .int __stack", "00081000000001")]
    public void EmitsData(string source, string bytes)
    {
        byte[] content = Assembler.Assemble($"1: nop\ncode: nop\n.data\n{source}").Data[0].Content;
        Assert.That(Convert.ToHexString(content), Is.EqualTo(bytes));
    }

    [Test]
    public void ReportsEveryErrorWithLineAndColumn() => Assert.That(
        ErrorOf("main: jmpi nowhere\n  ldlj r1, 1\naddi r1, 32\nmov r1, 5\nmain:").Split('\n'),
        Is.EqualTo(new[]
        {
            "program.s:1:12: error: undefined symbol 'nowhere'.",
            "program.s:2:3: error: unknown instruction 'ldlj'. Did you mean 'ldli'?",
            "program.s:3:10: error: 32 is out of range: 'addi' takes -32 to 31.",
            "program.s:4:9: error: expected a register (r0 to r15), not '5'. For a constant, write 'li r1, 5'.",
            "program.s:5:1: error: 'main' is already defined at program.s:1:1.",
        }));

    [TestCase("ldli r1, lo(3)", "must be even")]
    [TestCase("x: ldli r1, x", "cannot take an address")]
    [TestCase(".scratch none | jmpi far" + Far, "'.scratch r13'")]
    [TestCase("mov r13, r1 | jmpi far" + Far, "'.scratch r13'")]
    [TestCase(".macro m | m | .endm | m", "more than 100 deep")]
    [TestCase(".macro m a | m \\a\\a\\a | .endm | m x", "more than the limit")]
    [TestCase(".rept 9999 | .rept 9999 | .text | .endr | .endr", "more than the limit")]
    [TestCase(".rept 999999 | oops | .endr", "Stopped after")]
    [TestCase(".set a, b | .set b, a | li r1, a", "defined by itself")]
    [TestCase("a: .skip b - a + 2 | b:", "never settles")]
    [TestCase("nop | .data | .skip 1 << 30", "exceed the limit")]
    [TestCase("nop | nop | .org 2", "backwards")]
    [TestCase(".include \"x\"", "cannot be included")]
    [TestCase(".byte 1 | nop", "odd address")]
    [TestCase("; nothing", "no instructions")]
    public void RefusesWithAReason(string source, string reason) => Assert.That(ErrorOf(source), Does.Contain(reason));

    [Test]
    public void TheStrongestSharedSymbolWinsAndLocalsStayApart() => Assert.That(
        Link(new(), ".weak f | f: x: li r1, f | li r2, x", ".global f | f: nop | x: li r3, x").ToImage().Code[0].Words,
        Is.EqualTo(new[] { 0x0021, 0x0002, 0xFE00, 0x0033 }));

    [Test]
    public void ReorderedFunctionsKeepTheirJumpsAndLines()
    {
        ProgramImage image = Link(
            new() { OrderCode = sections => sections.Reverse() },
            ".file 1 \"a.c\" | .section .text.a | .loc 1 7 | _start: jmpi b | .section .text.b | b: rts").ToImage();
        Assert.That(image.Code[0].Words, Is.EqualTo(new[] { 0xF80E, 0xAFFF }));
        Assert.That((image.Entry, image.Lines.At(0), image.Lines.At(1)?.Line), Is.EqualTo((1u, (object?)null, 7)));
    }

    [Test]
    public void DamagedSourceFailsOnlyAsBadInput()
    {
        string source = File.ReadAllText(Support.Repository.PathOf("programs", "sort.s")).Replace(".include", ";");
        const string Noise = "\"'\\|(),.:=-/*019f \n";
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            char[] text = [.. source.Select(each => random.Next(60) == 0 ? Noise[random.Next(Noise.Length)] : each)];
            Assert.Throws<InputException>(() => Assembler.Assemble(new string(text)));
        }
    }

    private static LinkedProgram Link(AssemblerOptions options, params string[] texts) =>
        Assembler.Build(texts.Select((text, index) => new SourceFile($"{index}.s", text)), options);

    private static string ErrorOf(string source) =>
        Assert.Throws<InputException>(() => Assembler.Assemble(source))!.Message;
}
