using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Toolchain;

internal sealed class ConstantSequenceTests
{
    [TestCase(-128, 1)]
    [TestCase(32767, 2)]
    [TestCase(0x0100_0000, 2)]
    [TestCase(int.MaxValue, 2)]
    [TestCase(0x1234_5678, 6)]
    public void IsAsShortAsByHand(int value, int length) =>
        Assert.That(new ConstantSequence(32).For(value), Has.Count.InRange(1, length));

    [Test]
    public void LoadsTheValueWhateverTheRegisterHeld()
    {
        (var random, var sequences) = (new Random(1), new ConstantSequence(32));
        for (int trial = 0; trial < 5000; trial++)
        {
            int value = (int)random.NextInt64() >> random.Next(32) << random.Next(24);
            Assert.That(sequences.For(value), Has.Count.AtMost(6));
            Assert.That(sequences.For(value).Aggregate(random.Next(), Execute), Is.EqualTo(value));
        }
    }

    private static int Execute(int register, ConstantStep step) => (step.Definition.Mnemonic, step.Immediate) switch
    {
        ("ldli", var operand) => operand,
        ("ldhi", var operand) => (operand << 8) | (register & 0xFF),
        ("ldliu", var operand) => (register & ~0xFF) | operand,
        ("sli", var operand) => register << operand,
        ("sri", var operand) => register >>> operand,
        ("bset", var operand) => register | (1 << operand),
        ("bclr", var operand) => register & ~(1 << operand),
        ("addi", var operand) => register + operand,
        ("not", _) => ~register,
        ("neg", _) => -register,
        _ => throw new NotSupportedException(step.Definition.Mnemonic),
    };
}
