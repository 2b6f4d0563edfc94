using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>The input that a multiplexer in front of the ALU lets through.</summary>
internal enum Source
{
    Register,
    Forwarded,
    Immediate,
    Pc,
}

/// <param name="Name">Such as "r2".</param>
internal sealed record Signal(Source Source, string Name, uint Value);

/// <summary>The values on the datapath in one cycle. Those that it does not use are null.</summary>
/// <param name="Reads">What decode gets from the register file.</param>
/// <param name="X">The first operand in execute, and <paramref name="Y"/> the second.</param>
/// <param name="Output">What leaves the ALU, in words.</param>
/// <param name="Result">What execute hands to write-back.</param>
/// <param name="Written">What write-back puts into the register file.</param>
internal sealed record Wires(
    IReadOnlyList<Signal> Reads, Signal? X, Signal? Y, string? Operation, string? Output, bool Loads, Signal? Result,
    Signal? Written)
{
    public static Wires Of(in Beat beat)
    {
        var idle = new Wires([], null, null, null, null, Loads: false, null, null);
        if (beat.IsAsleep)
        {
            return idle;
        }

        idle = idle with { Reads = ReadsOf(beat.Decoded), Written = RegisterOf(beat.WriteBack) };
        if (!beat.Execute.HasCode || beat.IsSkipped || !beat.Completes)
        {
            return idle;
        }

        Instruction instruction = beat.Execute.Instruction;
        InstructionDefinition definition = instruction.Definition;
        Signal? x = definition.ReadsX ? Operand(instruction.X, beat.Execute.X, beat.WriteBack) : null;
        Signal? y = definition.Form switch
        {
            OperandForm.TwoRegisters => Operand(instruction.Y, beat.Execute.Y, beat.WriteBack),
            OperandForm.RegisterAndImmediate or OperandForm.Target =>
                new Signal(Source.Immediate, $"{instruction.Immediate}", instruction.ImmediateOperand),
            _ => null,
        };
        return idle with
        {
            X = definition.Form == OperandForm.Target ? new Signal(Source.Pc, "PC", beat.Execute.Pc) : x,
            Y = y,
            Operation = definition.Mnemonic,
            Output = OutputOf(beat, definition),
            Loads = definition.IsLoad,
            Result = RegisterOf(beat.Result),
        };
    }

    private static string? OutputOf(in Beat beat, InstructionDefinition definition) =>
        beat.Target is { } target ? $"to 0x{target:x}"
        : beat.Data is (_, uint address, _) ? $"at 0x{address:x}"
        : definition.SetsCondition ? $"COND {((beat.StatusAfter & StatusFlags.Cond) != 0 ? 1 : 0)}"
        : beat.Result.Destination == Destination.Register && !definition.IsLoad ? $"0x{beat.Result.Value:x}"
        : null;

    private static List<Signal> ReadsOf(ExecuteLatch decoded)
    {
        List<Signal> reads = [];
        if (decoded.HasCode && decoded.Instruction.Definition.ReadsX)
        {
            reads.Add(new Signal(Source.Register, $"r{decoded.Instruction.X}", decoded.X));
        }

        if (decoded.HasCode && decoded.Instruction.Definition.Form == OperandForm.TwoRegisters)
        {
            reads.Add(new Signal(Source.Register, $"r{decoded.Instruction.Y}", decoded.Y));
        }

        return reads;
    }

    private static Signal Operand(int register, uint read, WriteBackLatch forwarded) =>
        forwarded.Destination == Destination.Register && forwarded.Index == register
            ? new Signal(Source.Forwarded, $"r{register}", forwarded.Value)
            : new Signal(Source.Register, $"r{register}", read);

    private static Signal? RegisterOf(WriteBackLatch latch) =>
        latch.Destination == Destination.Register ? new Signal(Source.Register, $"r{latch.Index}", latch.Value) : null;
}
