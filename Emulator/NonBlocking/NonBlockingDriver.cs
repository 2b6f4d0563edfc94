using Spear2Emu.Caches.Controllers;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.NonBlocking;

/// <summary>
/// Runs a program on non-blocking caches. A load writes its register at once, as ever; the register is only marked
/// as pending, and whatever names it is held back until the data would have come.
/// </summary>
internal sealed class NonBlockingDriver(Machine machine) : IPipelineDriver
{
    private readonly StallOnUse _timing = new(machine.Memory, machine.Bank);
    private readonly AwaitedData[] _registers = Array.ConvertAll(machine.Registers, _ => new AwaitedData());

    public void Step(PipelineEngine pipeline, ulong maxCycles)
    {
        var next = new UpcomingCycle(machine, pipeline);
        (AwaitedData? x, AwaitedData? y, AwaitedData? destination) = (null, null, null);
        if (next.Instruction is { } instruction)
        {
            x = instruction.Definition.ReadsX ? _registers[instruction.X] : null;
            y = instruction.Definition.Form == OperandForm.TwoRegisters ? _registers[instruction.Y] : null;
            destination = instruction.Destination >= 0 ? _registers[instruction.Destination] : null;
        }

        if (!_timing.Await([x, y, destination], next.LeavesProgram, maxCycles))
        {
            return;
        }

        pipeline.Step();
        _timing.Fetch(next.Fetch);
        if (next.Data is { } access)
        {
            _timing.Transfer(access, destination, maxCycles);
        }
        else if (pipeline.HasHalted)
        {
            _timing.Drain(maxCycles);
        }
    }
}
