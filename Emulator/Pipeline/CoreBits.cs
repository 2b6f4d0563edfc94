using Spear2Emu.Caches.Faults;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Pipeline;

/// <summary>The core's registers as a fault target. A flip changes the value that the next instruction sees.</summary>
internal sealed class RegisterBits(PipelineEngine pipeline, int width) : IFaultTarget
{
    public FaultTargetShape Shape { get; } = new("core.registers", "register", Rows: 16, width);

    public Holding Describe(int row, int bit) => new($"r{row}");

    public void Flip(int row, int bit) => pipeline.FlipRegister(row, 1u << bit);
}

internal sealed class FramePointerBits(Machine machine) : IFaultTarget
{
    public FaultTargetShape Shape { get; } = new("core.frame-pointers", "pointer", Rows: 4, machine.Isa.Width);

    public Holding Describe(int row, int bit) => new($"frame pointer {"WXYZ"[row]}");

    public void Flip(int row, int bit) => machine.Control.FramePointers[row] ^= 1u << bit;
}
