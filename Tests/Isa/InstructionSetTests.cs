using Spear2Emu.Isa;

namespace Spear2Emu.Tests.Isa;

internal sealed class InstructionSetTests
{
    [TestCase(32, 122)]
    [TestCase(16, 119)]
    public void HasEveryInstructionOfTheManual(int width, int count) =>
        Assert.That(InstructionSet.For(width).Definitions, Has.Count.EqualTo(count));

    // Words and operands as the original objdump prints them.
    [TestCase(0x1005, "ldhi", 5, 0)]
    [TestCase(0x22C5, "ldliu", 5, 0x2C)]
    [TestCase(0x5FF9, "stfpz_dec", 9, -1)]
    [TestCase(0x7BD0, "stfpy", 0, -3)]
    [TestCase(0x97D8, "bclr_ct", 8, 0x1D)]
    [TestCase(0x8810, "addi_cf", 0, 1)]
    [TestCase(0xEB30, "trap", 0, 3)]
    public void DecodesRegisterAndImmediate(int word, string mnemonic, int x, int immediate)
    {
        Instruction decoded = InstructionSet.For(32).Decode((ushort)word);
        Assert.That((decoded.Definition.Mnemonic, decoded.X, decoded.Immediate), Is.EqualTo((mnemonic, x, immediate)));
    }

    [TestCase(32, new[] { 0xB5, 0xFF })]
    [TestCase(16, new[] { 0xB5, 0xF0, 0xF2, 0xF5, 0xFF })]
    public void OnlyTheDocumentedOpcodesAreIllegal(int width, int[] highBytes) =>
        Assert.That(
            Enumerable.Range(0, 256)
                .Where(high => InstructionSet.For(width).Decode((ushort)(high << 8)).Operation == Operation.Illegal),
            Is.EqualTo(highBytes));
}
