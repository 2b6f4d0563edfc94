using Iced.Intel;
using Spear2Emu.Isa;
using static Iced.Intel.AssemblerRegisters;
using Instruction = Spear2Emu.Isa.Instruction;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>Translates moves, arithmetic, logic and compares. Values are kept zero-extended to 32 bits.</summary>
internal sealed class AluTranslator(Emitter asm)
{
    private readonly int _topBit = (8 * asm.Target.WordBytes) - 1;

    /// <summary>
    /// Whether a conditional instruction can be computed in any case, and its result then kept or not. Such conditions
    /// mostly follow the data, as in a multiply routine, where a branch would often be mispredicted.
    /// </summary>
    public static bool CanSelect(InstructionDefinition definition, FlagUse use) =>
        definition is { Condition: not Condition.Always, WritesX: true } && (!definition.SetsFlags || use == default);

    public void Translate(Instruction instruction, FlagUse use)
    {
        InstructionDefinition definition = instruction.Definition;
        bool selects = CanSelect(definition, use);
        AssemblerRegister32 x = definition.ReadsX ? asm.Read(instruction.X, eax) : asm.PlaceOf(instruction.X, eax);
        if (selects)
        {
            asm.Copy(eax, x);
            x = eax;
        }

        var b = new Operand(
            definition.ReadsY ? asm.Read(instruction.Y, ecx) : null, instruction.ImmediateOperand & asm.Target.Mask);
        if (definition.SetsFlags && use.AtExit)
        {
            NoteForFlags(definition, x, b);
        }

        bool keepsCarry = definition.SetsFlags && use.Carry;
        switch (definition.Operation)
        {
            case Operation.Add or Operation.AddWithCarry or Operation.Subtract or Operation.SubtractWithBorrow:
                EmitAdder(definition.Operation, x, b, keepsCarry);
                break;
            case >= Operation.ShiftLeft and <= Operation.RotateThroughCarry:
                EmitShift(definition.Operation, x, b, keepsCarry);
                break;
            default:
                EmitCarryless(definition.Operation, x, b);
                if (keepsCarry)
                {
                    asm.mov(FrameFields.Carry, 0);
                }

                break;
        }

        if (selects)
        {
            x = asm.Read(instruction.X, ecx);
            asm.cmp(FrameFields.Cond, definition.Condition == Condition.IfTrue ? 1 : 0);
            asm.cmove(x, eax);
        }

        if (definition.WritesX)
        {
            asm.Write(instruction.X, x);
        }
    }

    private void NoteForFlags(InstructionDefinition definition, AssemblerRegister32 x, Operand b)
    {
        asm.mov(FrameFields.FlagOperation, (int)definition.Operation);
        asm.mov(FrameFields.FlagA, x);
        if (b.Register is { } register)
        {
            asm.mov(FrameFields.FlagB, register);
        }
        else
        {
            asm.mov(FrameFields.FlagB, b.Value);
        }

        if (definition.ReadsCarry)
        {
            asm.cmp(FrameFields.Carry, 0);
            asm.setne(FrameFields.FlagCarryIn);
        }
    }

    private void EmitAdder(Operation operation, AssemblerRegister32 x, Operand b, bool keepsCarry)
    {
        if (operation is Operation.AddWithCarry or Operation.SubtractWithBorrow)
        {
            LoadHostCarry();
        }

        (Code withRegister, Code withValue) = operation switch
        {
            Operation.Add => (Code.Add_r32_rm32, Code.Add_rm32_imm32),
            Operation.AddWithCarry => (Code.Adc_r32_rm32, Code.Adc_rm32_imm32),
            Operation.Subtract => (Code.Sub_r32_rm32, Code.Sub_rm32_imm32),
            _ => (Code.Sbb_r32_rm32, Code.Sbb_rm32_imm32),
        };
        Emit(withRegister, withValue, x, b);
        if (keepsCarry)
        {
            if (asm.Target.IsNarrow)
            {
                asm.bt(x, (byte)(_topBit + 1));
            }

            asm.setc(FrameFields.Carry);
        }

        asm.CutToWidth(x);
    }

    private void EmitShift(Operation operation, AssemblerRegister32 x, Operand b, bool keepsCarry)
    {
        if (operation == Operation.RotateThroughCarry)
        {
            asm.movzx(ecx, FrameFields.Carry);
            asm.shl(ecx, (byte)_topBit);
        }

        if (keepsCarry)
        {
            asm.bt(x, (byte)(operation == Operation.ShiftLeft ? _topBit : 0));
            asm.setc(FrameFields.Carry);
        }

        if (operation == Operation.RotateThroughCarry)
        {
            asm.shr(x, 1);
            asm.or(x, ecx);
            return;
        }

        if (b.Register is { } count)
        {
            asm.Copy(ecx, count);
            asm.and(ecx, _topBit);
            b = new Operand(ecx, 0);
        }

        if (operation == Operation.ShiftRightArithmetic && asm.Target.IsNarrow)
        {
            asm.movsx(x, Emitter.Low16(x));
        }

        (Code byRegister, Code byValue) = operation switch
        {
            Operation.ShiftLeft => (Code.Shl_rm32_CL, Code.Shl_rm32_imm8),
            Operation.ShiftRight => (Code.Shr_rm32_CL, Code.Shr_rm32_imm8),
            _ => (Code.Sar_rm32_CL, Code.Sar_rm32_imm8),
        };
        asm.AddInstruction(b.Register is null
            ? Iced.Intel.Instruction.Create(byValue, x, b.Value)
            : Iced.Intel.Instruction.Create(byRegister, x, Register.CL));
        asm.CutToWidth(x);
    }

    private void EmitCarryless(Operation operation, AssemblerRegister32 x, Operand b)
    {
        switch (operation)
        {
            case Operation.Move:
                Emit(Code.Mov_r32_rm32, Code.Mov_r32_imm32, x, b);
                break;
            case Operation.LoadHigh or Operation.LoadLowByte:
                asm.and(x, operation == Operation.LoadHigh ? 0xFF : ~0xFF);
                asm.or(x, b.Value);
                break;
            case Operation.And:
                Emit(Code.And_r32_rm32, Code.And_rm32_imm32, x, b);
                break;
            case Operation.Or:
                Emit(Code.Or_r32_rm32, Code.Or_rm32_imm32, x, b);
                break;
            case Operation.Xor:
                Emit(Code.Xor_r32_rm32, Code.Xor_rm32_imm32, x, b);
                break;
            case Operation.Not:
                asm.xor(x, asm.Target.Mask);
                break;
            case Operation.Negate:
                asm.neg(x);
                asm.CutToWidth(x);
                break;
            case Operation.BitTest:
                asm.test(x, b.Value);
                asm.setne(FrameFields.Cond);
                break;
            default:
                EmitCompare(operation, x, b);
                break;
        }
    }

    private void EmitCompare(Operation operation, AssemblerRegister32 x, Operand b)
    {
        if (!asm.Target.IsNarrow)
        {
            Emit(Code.Cmp_r32_rm32, Code.Cmp_rm32_imm32, x, b);
        }
        else if (b.Register is { } register)
        {
            asm.cmp(Emitter.Low16(x), Emitter.Low16(register));
        }
        else
        {
            asm.cmp(Emitter.Low16(x), (short)b.Value);
        }

        Code set = operation switch
        {
            Operation.CompareEqual => Code.Sete_rm8,
            Operation.CompareLess => Code.Setl_rm8,
            Operation.CompareGreater => Code.Setg_rm8,
            Operation.CompareLessUnsigned => Code.Setb_rm8,
            _ => Code.Seta_rm8,
        };
        asm.AddInstruction(Iced.Intel.Instruction.Create(set, FrameFields.Cond.ToMemoryOperand(64)));
    }

    private void LoadHostCarry()
    {
        asm.cmp(FrameFields.Carry, 1);
        asm.cmc();
    }

    private void Emit(Code withRegister, Code withValue, AssemblerRegister32 x, Operand b) =>
        asm.AddInstruction(b.Register is { } register
            ? Iced.Intel.Instruction.Create(withRegister, x, register)
            : Iced.Intel.Instruction.Create(withValue, x, b.Value));

    /// <summary>The ALU's second input: a host register, or else a value.</summary>
    private readonly record struct Operand(AssemblerRegister32? Register, uint Value);
}
