using System.Numerics;
using Spear2Emu.Isa;

namespace Spear2Emu.Toolchain;

/// <summary>An instruction on the register being loaded, and its immediate if it has one.</summary>
internal readonly record struct ConstantStep(InstructionDefinition Definition, int Immediate)
{
    public Instruction On(int register) => new(Definition, Definition.Encode(register, Immediate));
}

/// <summary>
/// Finds short ways to load a constant without a second register: at most six instructions, or two on the 16-bit
/// data path. COND is never changed; the other flags only for values outside -32768 to 32767.
/// </summary>
internal sealed class ConstantSequence(int width)
{
    private const int LongestShift = 15;

    private readonly InstructionSet _instructions = InstructionSet.For(width);
    private readonly Dictionary<int, ConstantStep[]> _found = [];
    private readonly List<ConstantStep> _steps = [];

    /// <summary>Bits above the data path's width are ignored.</summary>
    public IReadOnlyList<ConstantStep> For(long constant)
    {
        int value = width == 16 ? (short)constant : (int)constant;
        if (!_found.TryGetValue(value, out ConstantStep[]? steps))
        {
            _steps.Clear();
            for (int length = 1; _steps.Count == 0; length++)
            {
                Reach(value, length);
            }

            _found[value] = steps = [.. _steps];
        }

        return steps;
    }

    // Works backwards: guesses the last instruction, and reaches what the register must hold before it.
    private bool Reach(int value, int length)
    {
        if (value == (sbyte)value)
        {
            return Add("ldli", value);
        }

        if (length == 1)
        {
            return false;
        }

        if (value == (short)value)
        {
            return Add("ldhi", value >> 8) && Add("ldliu", value & 0xFF);
        }

        int low = value & 0xFF;
        int left = Math.Min(BitOperations.TrailingZeroCount(value), LongestShift);
        int right = Math.Min(BitOperations.LeadingZeroCount((uint)value), LongestShift);
        int topBit = BitOperations.Log2((uint)(value < 0 ? ~value : value));
        return (low != 0 && After(value & ~0xFF, "ldliu", low))
            || (left > 0 && (After(value >> left, "sli", left) || After(value >>> left, "sli", left)))
            || AfterFlipping(topBit)
            || AfterFlipping(31)
            || (right > 0 && After(value << right, "sri", right))
            || (low != 0xFF && After(value | 0xFF, "ldliu", low))
            || (low >= 0xE0 && After(value + 0x100 - low, "addi", low - 0x100))
            || After(~value, "not", 0)
            || After(-value, "neg", 0);

        bool After(int before, string mnemonic, int immediate) => Reach(before, length - 1) && Add(mnemonic, immediate);

        bool AfterFlipping(int bit) => After(value ^ (1 << bit), ((value >> bit) & 1) == 1 ? "bset" : "bclr", bit);
    }

    private bool Add(string mnemonic, int immediate)
    {
        _steps.Add(new ConstantStep(_instructions.Find(mnemonic)!, immediate));
        return true;
    }
}
