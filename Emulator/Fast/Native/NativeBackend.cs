using System.Runtime.CompilerServices;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Fast.Native;

internal enum TranslationOutcome
{
    Done,
    OutOfRoom,
    Refused,
}

/// <summary>
/// Owns translated code. Blocks reach one another through a table of links, indexed by the low bits of their entry,
/// so code is never patched. Each block first checks that it is the one that was meant; an empty link leaves native
/// code.
/// </summary>
internal sealed unsafe class NativeBackend(
    ExecutableMemory memory, CoreFrame* frame, Machine machine, LogPlan fetches, LogPlan data) : IDisposable
{
    public const uint LinkMask = (1 << 15) - 1;

    private nint[] _links = [];
    private TranslationTarget? _target;
    private int _gatewayBytes;

    /// <summary>The links of jump targets come first, so that a register jump can index them directly.</summary>
    public static int LinkOf(Handover entry) => (int)((entry.Pc & LinkMask) + (entry.AfterJump ? 0 : LinkMask + 1));

    public TranslationOutcome Translate(Block block)
    {
        if (_target is null && !TryStart())
        {
            return TranslationOutcome.Refused;
        }

        nint address = memory.Next;
        byte[] code = new BlockTranslator(_target!, block).Translate(address);
        if (!memory.HasRoomFor(code.Length))
        {
            return memory.Used == _gatewayBytes ? TranslationOutcome.Refused : TranslationOutcome.OutOfRoom;
        }

        if (!memory.TryAppend(code))
        {
            return TranslationOutcome.Refused;
        }

        block.NativeCode = address;
        return TranslationOutcome.Done;
    }

    /// <summary>
    /// Runs a translated block, and those that it leads to, until one is missing or the budget is spent.
    /// </summary>
    public void Run(Block block)
    {
        _links[LinkOf(block.Entry)] = block.NativeCode;
        ((delegate* unmanaged<CoreFrame*, nint, uint, void>)_target!.Gateway.Enter)(frame, block.NativeCode,
            block.Entry.Pc);
    }

    public void Clear()
    {
        if (_target is { Gateway: var gateway })
        {
            memory.Used = _gatewayBytes;
            _links.AsSpan(0, _links.Length / 2).Fill(gateway.ExitFor(BlockExit.Jumped));
            _links.AsSpan(_links.Length / 2).Fill(gateway.ExitFor(BlockExit.FellThrough));
        }
    }

    public void Dispose() => memory.Dispose();

    private bool TryStart()
    {
        var registers = new RegisterMap(machine);
        var gateway = new Gateway(registers, memory.Next);
        if (!memory.HasRoomFor(gateway.Code.Length) || !memory.TryAppend(gateway.Code))
        {
            return false;
        }

        _gatewayBytes = memory.Used;
        _target = new TranslationTarget(machine.Alu.Mask, machine.Data.Bytes.Length, registers, gateway, fetches, data);
        _links = GC.AllocateUninitializedArray<nint>(2 * ((int)LinkMask + 1), pinned: true);
        frame->Links = (nint*)Unsafe.AsPointer(ref _links[0]);
        Clear();
        return true;
    }
}

/// <summary>What all the translations for one machine have in common.</summary>
/// <param name="Mask">The bits of a guest register.</param>
internal sealed record TranslationTarget(
    uint Mask, int DataBytes, RegisterMap Registers, Gateway Gateway, LogPlan Fetches, LogPlan Data)
{
    public bool IsNarrow => Mask == ushort.MaxValue;

    public int WordBytes => IsNarrow ? 2 : 4;
}
