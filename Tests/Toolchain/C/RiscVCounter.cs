using System.Text;
using Spear2Emu.Memory;
using Spear2Emu.Toolchain.C.RiscV;
using Decoder = Spear2Emu.Toolchain.C.RiscV.Decoder;

namespace Spear2Emu.Tests.Toolchain.C;

/// <summary>
/// Runs a freestanding program as RV32E, before it is retargeted, and counts its instructions. It has no arguments,
/// and a console that only prints.
/// </summary>
internal sealed class RiscVCounter(RiscVImage image)
{
    private const int MemoryBytes = 16 << 20;
    private const int UartStatus = -127;
    private const int UartData = -122;

    private readonly byte[] _memory = [.. image.Data, .. new byte[MemoryBytes - image.Data.Length]];
    private readonly int[] _registers = new int[Register.Count];

    public StringBuilder Output { get; } = new();

    /// <summary>
    /// A call counts once although it is linked as auipc and jalr, since a linker would normally join them.
    /// </summary>
    public long Run()
    {
        Step[] code = [.. image.InstructionAddresses.Select(at => Decoder.Decode(image.WordAt(at), at)!)];

        // Only the SPEAR2 linker knows where the heap starts.
        foreach (Relocation use in image.Relocations
            .Where(use => use is { Symbol.Name: "_end", Type: RelocationType.Low }))
        {
            ref Step step = ref code[(use.Address - RiscVImage.CodeStart) / 4];
            step = step with { Left = Register.Zero, Immediate = (int)image.DataEnd + use.Addend };
        }

        (_registers[Register.Stack], _registers[Register.A0]) = (MemoryBytes, MemoryBytes);
        long count = 0;
        for (uint pc = AddressOf("__spear2_start"), exit = AddressOf("_exit"); pc != exit;)
        {
            Step step = code[(pc - RiscVImage.CodeStart) / 4];
            (int a, int b) = (_registers[step.Left], step.Right is { } right ? _registers[right] : step.Immediate);
            pc = step.Kind switch
            {
                StepKind.Branch when Holds(step, a, b) == step.IsNegated => pc + 4,
                StepKind.Branch or StepKind.Jump or StepKind.Call => step.Target!.Value.Address,
                StepKind.JumpRegister or StepKind.CallRegister => (uint)(a + b),
                _ => pc + 4,
            };
            _registers[step.Result] = Execute(step, a, b);
            _registers[Register.Zero] = 0;
            count += step.Kind == StepKind.AddToProgramCounter ? 0 : 1;
        }

        return count;
    }

    private static bool Holds(Step step, int a, int b) =>
        step.Relation switch { Relation.Equal => a == b, Relation.Less => a < b, _ => (uint)a < (uint)b };

    private uint AddressOf(string name) => image.Symbols.First(symbol => symbol.Name == name).Address;

    private int Execute(Step step, int a, int b) => step.Kind switch
    {
        StepKind.Add => a + b,
        StepKind.Subtract => a - b,
        StepKind.And => a & b,
        StepKind.Or => a | b,
        StepKind.Xor => a ^ b,
        StepKind.ShiftLeft => a << b,
        StepKind.ShiftRight => a >>> b,
        StepKind.ShiftRightArithmetic => a >> b,
        StepKind.Multiply => a * b,
        StepKind.MultiplyHighUnsigned => (int)(Math.BigMul((uint)a, (uint)b) >> 32),
        StepKind.DivideUnsigned => (int)((uint)a / (uint)b),
        StepKind.RemainderUnsigned => (int)((uint)a % (uint)b),
        StepKind.Set => Holds(step, a, b) ? 1 : 0,
        StepKind.AddToProgramCounter => (int)step.Origin + b,
        StepKind.Load =>
            Load(a + b, step.AccessBytes) << (32 - (8 * step.AccessBytes)) >> (32 - (8 * step.AccessBytes)),
        StepKind.LoadUnsigned => Load(a + b, step.AccessBytes),
        StepKind.Store => Store(a + step.Immediate, step.AccessBytes, b),
        StepKind.Nop or (>= StepKind.Branch and <= StepKind.CallRegister) => (int)step.Origin + 4,
        _ => throw new NotSupportedException($"Add {step.Kind} here; no bundled program has needed it."),
    };

    private int Load(int address, int bytes) =>
        address >= 0 ? (int)DataMemory.Read(_memory, address, bytes) : address == UartStatus ? 2 : 0;

    private int Store(int address, int bytes, int value)
    {
        if (address >= 0)
        {
            DataMemory.Write(_memory, address, bytes, (uint)value);
        }
        else if (address == UartData)
        {
            Output.Append((char)value);
        }

        return 0;
    }
}
