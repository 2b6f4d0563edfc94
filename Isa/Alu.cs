using System.Runtime.CompilerServices;

namespace Spear2Emu.Isa;

/// <summary>The ALU of one data path width. Operands and results are zero-extended to 32 bits.</summary>
internal readonly struct Alu(int width)
{
    private readonly int _topBit = width - 1;

    /// <summary>The bits that a register has.</summary>
    public uint Mask { get; } = uint.MaxValue >> (32 - width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SignExtend(uint value) => (int)value << (31 - _topBit) >> (31 - _topBit);

    /// <summary>
    /// Runs a move or a flag-setting operation, and updates <paramref name="status"/> as it requires.
    /// </summary>
    /// <returns>The result; 0 for a compare.</returns>
    public uint Execute(Operation operation, uint a, uint b, ref byte status)
    {
        uint carryIn = (uint)(status & StatusFlags.Carry) >> 1;
        int count = (int)b & _topBit;
        uint result;
        uint carry = 0;
        switch (operation)
        {
            case Operation.Move:
                return b;
            case Operation.LoadHigh:
                return b | (a & 0xFF);
            case Operation.LoadLowByte:
                return (a & ~0xFFu) | b;
            case Operation.Add or Operation.AddWithCarry:
                ulong sum = (ulong)a + b + (operation == Operation.Add ? 0 : carryIn);
                (result, carry) = ((uint)sum, sum > Mask ? 1u : 0);
                break;
            case Operation.Subtract or Operation.SubtractWithBorrow:
                long difference = (long)a - b - (operation == Operation.Subtract ? 0 : carryIn);
                (result, carry, b) = ((uint)difference, difference < 0 ? 1u : 0, ~b);
                break;
            case Operation.And:
                result = a & b;
                break;
            case Operation.Or:
                result = a | b;
                break;
            case Operation.Xor:
                result = a ^ b;
                break;
            case Operation.Not:
                result = ~a;
                break;
            case Operation.Negate:
                result = 0 - a;
                break;

            // The hardware takes a shift's carry from the edge bit, whatever the count.
            case Operation.ShiftLeft:
                (result, carry) = (a << count, a >> _topBit);
                break;
            case Operation.ShiftRight:
                (result, carry) = (a >> count, a & 1);
                break;
            case Operation.ShiftRightArithmetic:
                (result, carry) = ((uint)(SignExtend(a) >> count), a & 1);
                break;
            case Operation.RotateThroughCarry:
                (result, carry) = ((a >> 1) | (carryIn << _topBit), a & 1);
                break;
            case Operation.BitTest:
                result = a & b;
                status = WithCond(status, result != 0);
                break;
            default:
                status = WithCond(status, Compare(operation, a, b));
                (result, b) = (0, ~b);
                break;
        }

        result &= Mask;

        // The adder's overflow rule, which the hardware applies to every operation.
        uint overflow = ((~(a ^ b) & (a ^ result)) >> _topBit) & 1;
        uint flags = (result == 0 ? StatusFlags.Zero : 0u) | (result >> _topBit << 2) | (carry << 1) | overflow;
        status = (byte)((uint)(status & ~StatusFlags.Arithmetic) | flags);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte WithCond(byte status, bool cond) =>
        (byte)(cond ? status | StatusFlags.Cond : status & ~StatusFlags.Cond);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Compare(Operation operation, uint a, uint b) => operation switch
    {
        Operation.CompareEqual => a == b,
        Operation.CompareLess => SignExtend(a) < SignExtend(b),
        Operation.CompareGreater => SignExtend(a) > SignExtend(b),
        Operation.CompareLessUnsigned => a < b,
        Operation.CompareGreaterUnsigned => a > b,
        _ => throw new ArgumentOutOfRangeException(nameof(operation), operation, "Not an ALU operation."),
    };
}
