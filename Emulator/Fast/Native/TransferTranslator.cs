using System.Numerics;
using Iced.Intel;
using Spear2Emu.Isa;
using static Iced.Intel.AssemblerRegisters;
using Instruction = Spear2Emu.Isa.Instruction;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>Translates loads and stores.</summary>
internal sealed class TransferTranslator(Emitter asm, LogTranslator log)
{
    /// <param name="handBack">Emits the code that leaves this instruction to the pipeline.</param>
    public void Translate(Instruction instruction, int index, Action handBack)
    {
        InstructionDefinition definition = instruction.Definition;
        Label done = asm.CreateLabel();
        AssemblerRegister32 address = EmitAddress(instruction);
        EmitCheck(
            address, definition.AccessBytes, asm.Cold(() => EmitOutsideMemory(instruction, address, done, handBack)));
        log.Data(instruction, index, address, () => EmitAddress(instruction));

        AssemblerMemoryOperand place = rbp + Emitter.Full(address);
        if (definition.IsStore)
        {
            EmitStore(place, asm.Read(instruction.X, ecx), definition.AccessBytes);
        }
        else
        {
            AssemblerRegister32 value = asm.PlaceOf(instruction.X, ecx);
            EmitLoad(value, place, definition);
            asm.Write(instruction.X, value);
        }

        if (definition.FrameStep != 0)
        {
            int pointer = CoreFrame.FirstFramePointer + definition.FramePointer;
            asm.add(eax, (definition.FrameStep - instruction.Immediate) * definition.AccessBytes);
            asm.CutToWidth(eax);
            asm.Write(pointer, eax);
        }

        asm.Place(done);
    }

    /// <returns>The address register's host register if it has one, else eax.</returns>
    private AssemblerRegister32 EmitAddress(Instruction instruction)
    {
        InstructionDefinition definition = instruction.Definition;
        if (definition.ReadsY)
        {
            return asm.Read(instruction.Y, eax);
        }

        asm.Read(CoreFrame.FirstFramePointer + definition.FramePointer, eax);
        if (instruction.Immediate != 0)
        {
            asm.add(eax, instruction.Immediate * definition.AccessBytes);
            asm.CutToWidth(eax);
        }

        return eax;
    }

    private void EmitCheck(AssemblerRegister32 address, int size, Label failed)
    {
        uint badBits = (uint)size - 1;
        if (BitOperations.IsPow2(asm.Target.DataBytes))
        {
            badBits |= (uint)-asm.Target.DataBytes;
        }
        else
        {
            asm.cmp(address, asm.Target.DataBytes);
            asm.jae(failed);
        }

        asm.test(address, badBits);
        asm.jne(failed);
    }

    private void EmitOutsideMemory(Instruction instruction, AssemblerRegister32 address, Label done, Action handBack)
    {
        InstructionDefinition definition = instruction.Definition;
        if (definition.AccessBytes != asm.Target.WordBytes || definition.FrameStep != 0)
        {
            handBack();
            return;
        }

        asm.lea(ecx, Emitter.Full(address) + FramePointerWindow.Bias);
        asm.test(ecx, FramePointerWindow.OutsideBits & asm.Target.Mask);
        asm.jne(asm.Cold(handBack));
        asm.CutToWidth(ecx);

        // The block's exit will count this as an access to memory, which it is not.
        asm.dec(definition.IsStore ? FrameFields.Stores : FrameFields.Loads);
        if (definition.IsStore)
        {
            asm.mov(FrameFields.IndexedFramePointer, asm.Read(instruction.X, eax));
        }
        else
        {
            AssemblerRegister32 value = asm.PlaceOf(instruction.X, eax);
            asm.mov(value, FrameFields.IndexedFramePointer);
            asm.Write(instruction.X, value);
        }

        asm.jmp(done);
    }

    private void EmitStore(AssemblerMemoryOperand place, AssemblerRegister32 value, int size)
    {
        if (size == 4)
        {
            asm.mov(__dword_ptr[place], value);
        }
        else if (size == 2)
        {
            asm.mov(__word_ptr[place], Emitter.Low16(value));
        }
        else
        {
            asm.mov(__byte_ptr[place], Emitter.Low8(value));
        }
    }

    private void EmitLoad(AssemblerRegister32 value, AssemblerMemoryOperand place, InstructionDefinition definition)
    {
        AssemblerMemoryOperand narrow = definition.AccessBytes == 2 ? __word_ptr[place] : __byte_ptr[place];
        if (definition.AccessBytes == 4)
        {
            asm.mov(value, __dword_ptr[place]);
        }
        else if (definition.Operation == Operation.LoadSigned)
        {
            asm.movsx(value, narrow);
            asm.CutToWidth(value);
        }
        else
        {
            asm.movzx(value, narrow);
        }
    }
}
