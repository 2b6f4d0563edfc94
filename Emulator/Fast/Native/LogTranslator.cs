using Iced.Intel;
using Spear2Emu.Caches.Levels;
using static Iced.Intel.AssemblerRegisters;
using Instruction = Spear2Emu.Isa.Instruction;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>Emits the filter checks and log records that a block's <see cref="LogPlan"/>s call for.</summary>
internal sealed class LogTranslator(Emitter asm, Block block)
{
    private readonly LogPlan _fetches = asm.Target.Fetches;
    private readonly LogPlan _data = asm.Target.Data;

    public void Bubbles()
    {
        if (block.Entry.AfterJump && _fetches.Shortcut == Shortcut.None)
        {
            EmitCodeRecord(LogKind.Jump, cycle: 0);
        }

        for (int cycle = 0; cycle < block.Bubbles; cycle++)
        {
            Fetch(cycle);
        }
    }

    public void Fetch(int cycle)
    {
        if (!_fetches.ChecksFetch(block, cycle))
        {
            return;
        }

        uint line = block.FetchPcOf(cycle) >> _fetches.LineShift;
        AssemblerMemoryOperand slot = FrameFields.FetchFilterSlot(line & _fetches.SlotMask);
        asm.cmp(slot, line);
        IfNotEqual(() =>
        {
            asm.mov(slot, line);
            EmitCodeRecord(LogKind.Fetch, cycle);
        });
    }

    /// <param name="address">A guest register's host register, or eax.</param>
    /// <param name="restoreAddress">Emits code that puts the address there again, once eax has been used.</param>
    public void Data(Instruction instruction, int index, AssemblerRegister32 address, Action restoreAddress)
    {
        void EmitRecord()
        {
            LogKind kind = instruction.Definition.IsStore ? LogKind.Store : LogKind.Load;
            asm.mov(rcx, FrameFields.Log);
            asm.mov(__dword_ptr[rcx], address);
            asm.mov(__dword_ptr[rcx + LogRecord.PcOffset], block.PcOf(index));
            FinishRecord(kind, instruction.Definition.AccessBytes, block.Bubbles + index);
        }

        ProfileTranslator.Use(asm, block, index, address);
        if (_data.Shortcut == Shortcut.All)
        {
            return;
        }

        bool isStore = instruction.Definition.IsStore;
        if (!_data.Filters)
        {
            EmitRecord();
            restoreAddress();
            return;
        }

        asm.Copy(eax, address);
        asm.shr(eax, (byte)_data.LineShift);
        asm.mov(ecx, eax);
        asm.and(ecx, _data.SlotMask);
        if (isStore && !_data.FiltersWrites)
        {
            asm.cmp(FrameFields.ReadFilterSlot, eax);
            IfNotEqual(() => asm.mov(FrameFields.ReadFilterSlot, LineFilter.NoLine));
            restoreAddress();
            EmitRecord();
        }
        else
        {
            asm.cmp(isStore ? FrameFields.WriteFilterSlot : FrameFields.ReadFilterSlot, eax);
            IfNotEqual(() =>
            {
                asm.mov(FrameFields.ReadFilterSlot, eax);
                if (!isStore)
                {
                    asm.mov(eax, LineFilter.NoLine);
                }

                asm.mov(FrameFields.WriteFilterSlot, eax);
                restoreAddress();
                EmitRecord();
            });
        }

        restoreAddress();
    }

    private void IfNotEqual(Action emit)
    {
        Label resume = asm.CreateLabel();
        asm.jne(asm.Cold(() =>
        {
            emit();
            asm.jmp(resume);
        }));
        asm.Place(resume);
    }

    private void EmitCodeRecord(LogKind kind, int cycle)
    {
        asm.mov(rcx, FrameFields.Log);
        asm.mov(__dword_ptr[rcx], block.FetchPcOf(cycle));
        if (block.FirstExit >= 0)
        {
            asm.mov(__dword_ptr[rcx + LogRecord.PcOffset], block.ExecutingPcOf(cycle));
        }
        FinishRecord(kind, sizeBytes: 0, cycle);
    }

    private void FinishRecord(LogKind kind, int sizeBytes, int cycle)
    {
        asm.lea(eax, r15 - cycle);
        asm.mov(__dword_ptr[rcx + LogRecord.RemainingOffset], eax);
        asm.mov(__dword_ptr[rcx + LogRecord.KindAndSizeOffset], (int)kind | (sizeBytes << 16));
        asm.add(rcx, LogRecord.Bytes);
        asm.mov(FrameFields.Log, rcx);
    }
}
