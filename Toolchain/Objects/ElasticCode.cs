using System.Buffers.Binary;
using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Objects;

/// <summary>Instructions whose number depends on the value of an operand.</summary>
internal abstract class ElasticCode : Tail
{
    // Shrinking can make sizes swing for ever, so it ends after this pass; nops then fill what is too long.
    private const int LastShrinkingPass = 12;

    private readonly Expression _operand;

    protected ElasticCode(SourceLocation location, Expression operand)
        : base(location) => (_operand, Size) = (operand, 2);

    public override bool Relax(LinkContext context, Fragment owner)
    {
        long before = Size;
        long needed = 2 * Words(context, owner).Length;
        Size = context.Pass <= LastShrinkingPass ? needed : Math.Max(before, needed);
        return Size != before;
    }

    public override void Write(LinkContext context, Fragment owner, Span<byte> bytes)
    {
        ushort[] words = Words(context, owner);
        for (int index = 0; index < bytes.Length / 2; index++)
        {
            ushort word = index < words.Length ? words[index] : context.Instructions.Find("nop")!.Opcode;
            BinaryPrimitives.WriteUInt16LittleEndian(bytes[(2 * index)..], word);
        }
    }

    protected abstract ushort[] Encode(LinkContext context, Value operand, long address);

    /// <summary>Loads the target into a register and goes there with <c>jmp</c> or <c>jsr</c>.</summary>
    protected static ushort[] Through(LinkContext context, int register, string mnemonic, Value target) =>
    [
        .. RegisterLoad.Encode(context.Constants, context.Instructions.Width, register, target),
        context.Instructions.Find(mnemonic)!.Encode(register),
    ];

    protected static void RejectData(Value target)
    {
        if (target.Data != 0)
        {
            throw new ArithmeticException("this target is in a data section; put '.text' before its instructions.");
        }
    }

    private ushort[] Words(LinkContext context, Fragment owner) =>
        _operand.Evaluate(context.Pass) is { } value ? Encode(context, value, owner.TailAddress) : new ushort[1];
}

/// <summary><c>li</c> and <c>la</c>.</summary>
internal sealed class RegisterLoad(SourceLocation location, int register, Expression operand)
    : ElasticCode(location, operand)
{
    public static ushort[] Encode(ConstantSequence constants, int width, int register, Value value) =>
        Fixup.Fits(value.Pointer, width)
            ? [.. constants.For(value.Pointer).Select(step => step.On(register).Word)]
            : throw new ArithmeticException($"{value.Pointer} does not fit a register of {width} bits.");

    protected override ushort[] Encode(LinkContext context, Value operand, long address) =>
        Encode(context.Constants, context.Instructions.Width, register, operand);
}

/// <summary><c>call</c>. The address goes through r14, which the call overwrites anyway.</summary>
internal sealed class FunctionCall(SourceLocation location, Expression target) : ElasticCode(location, target)
{
    protected override ushort[] Encode(LinkContext context, Value operand, long address)
    {
        RejectData(operand);
        return Through(context, Instruction.LinkRegister, "jsr", operand);
    }
}

/// <summary>The register that a jump may overwrite when its target is too far for <c>jmpi</c>.</summary>
internal sealed class ScratchRegister(int? number)
{
    public int? Number { get; set; } = number;
}

/// <summary><c>jmpi</c>, which goes through the scratch register when it does not reach.</summary>
internal sealed class RelativeJump(
    SourceLocation location, InstructionDefinition jump, Expression target, ScratchRegister scratch)
    : ElasticCode(location, target)
{
    /// <summary>
    /// A number, unlike a label, is the distance itself, and is cut to the field as the original does.
    /// </summary>
    public static ushort EncodeDistance(
        InstructionDefinition jump, long distance, SourceLocation location, Diagnostics diagnostics)
    {
        if (distance < jump.MinImmediate || distance > jump.MaxImmediate)
        {
            diagnostics.Warning(
                location, $"only the low 10 bits of the distance {distance} are kept; jump to a label.");
        }

        return jump.Encode(0, (int)distance);
    }

    protected override ushort[] Encode(LinkContext context, Value operand, long address)
    {
        RejectData(operand);
        if (!operand.IsCodeAddress && !operand.IsDerived)
        {
            return [EncodeDistance(jump, operand.Number, Location, context.Diagnostics)];
        }

        Value destination = operand with { Code = 1 };
        long distance = destination.Pointer - (address / 2);
        if (distance >= jump.MinImmediate && distance <= jump.MaxImmediate)
        {
            return [jump.Encode(0, (int)distance)];
        }

        return scratch.Number is { } register
            ? Through(context, register, jump.Mnemonic.Replace("jmpi", "jmp"), destination)
            : throw new ArithmeticException(
                $"the target is {distance} instructions away, but '{jump.Mnemonic}' reaches "
                + $"{jump.MinImmediate} to {jump.MaxImmediate}; name a register that a longer jump may overwrite, "
                + "as in '.scratch r13'.");
    }
}
