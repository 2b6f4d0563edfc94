using System.Numerics;
using Spear2Emu.Toolchain.C.RiscV;
using static Spear2Emu.Toolchain.C.Emitting.RegisterMap;

namespace Spear2Emu.Toolchain.C.Emitting;

/// <summary>Emits the steps that compute. Each gets the SPEAR2 register for its result.</summary>
internal sealed class ArithmeticEmitter(Listing listing, Scratch scratch)
{
    public void Emit(Step step, int result)
    {
        if (step is { Right: null, Kind: StepKind.Multiply })
        {
            MultiplyByConstant(step, result);
        }
        else if (step.Kind >= StepKind.Multiply)
        {
            CallRoutine(step, result);
        }
        else if (step.Right is { } right)
        {
            Combine(step, result, new Sum(right));
        }
        else if (!TryImmediateForm(step, result))
        {
            Combine(step, result, Sum.Constant(step.Immediate));
        }
    }

    /// <summary>Sets COND to the step's relation, before any negation.</summary>
    public void Compare(Step step)
    {
        int left = scratch.Hold(new Sum(step.Left));
        string relation = step.Relation switch
        {
            Relation.Equal => "eq",
            Relation.Less or Relation.LessUnsigned => "lt",
            _ => "gt",
        };
        bool isUnsigned = step.Relation is Relation.LessUnsigned or Relation.GreaterUnsigned;
        if (step.Relation == Relation.BitSet)
        {
            listing.AddWithImmediate("btest", left, step.Immediate);
        }
        else if (step is { Right: null, Immediate: >= -64 and < 64 } && !isUnsigned)
        {
            listing.AddWithImmediate($"cmpi_{relation}", left, step.Immediate);
        }
        else
        {
            Sum right = step.Right is { } register ? new Sum(register) : Sum.Constant(step.Immediate);
            listing.Add(isUnsigned ? $"cmpu_{relation}" : $"cmp_{relation}", left, scratch.Hold(right, spare: left));
        }
    }

    private static string Mnemonic(StepKind kind) => kind switch
    {
        StepKind.Add => "add",
        StepKind.Subtract => "sub",
        StepKind.And => "and",
        StepKind.Or => "or",
        StepKind.Xor => "eor",
        StepKind.ShiftLeft => "sl",
        StepKind.ShiftRight => "sr",
        _ => "sra",
    };

    private bool TryImmediateForm(Step step, int result)
    {
        uint value = (uint)step.Immediate;
        Action? finish = step.Kind switch
        {
            StepKind.And when BitOperations.IsPow2(~value) =>
                () => listing.AddWithImmediate("bclr", result, BitOperations.Log2(~value)),
            StepKind.Or when BitOperations.IsPow2(value) =>
                () => listing.AddWithImmediate("bset", result, BitOperations.Log2(value)),
            StepKind.Xor when value == uint.MaxValue => () => listing.Add("not", result),

            // A longer shift takes two instructions either way, but its count can be used again.
            >= StepKind.ShiftLeft when value < 16 => () => listing.Shift(Mnemonic(step.Kind), result, step.Immediate),
            _ => null,
        };
        if (finish is not null || step.Kind == StepKind.Add)
        {
            scratch.Compute(result, new Sum(step.Left, finish is null ? step.Immediate : 0));
            finish?.Invoke();
            return true;
        }

        return false;
    }

    private void Combine(Step step, int result, Sum right)
    {
        (string mnemonic, var left) = (Mnemonic(step.Kind), new Sum(step.Left));
        bool leftIsInPlace = scratch.Find(left) == result;
        bool rightIsInPlace = scratch.Find(right) == result;
        if (step.Kind == StepKind.Subtract && (step.Left == Register.Zero || (rightIsInPlace && !leftIsInPlace)))
        {
            scratch.Compute(result, right);
            listing.Add("neg", result);
            if (step.Left != Register.Zero)
            {
                listing.Add("add", result, scratch.Hold(left, spare: result));
            }
        }
        else if (step.IsCommutative && !leftIsInPlace && (rightIsInPlace || scratch.Find(right) is null))
        {
            scratch.Compute(result, right);
            listing.Add(mnemonic, result, scratch.Hold(left, spare: result));
        }
        else if (rightIsInPlace && !leftIsInPlace)
        {
            listing.Move(Temporary, result);
            scratch.Compute(result, left);
            listing.Add(mnemonic, result, Temporary);
        }
        else
        {
            scratch.Compute(result, left);
            listing.Add(mnemonic, result, scratch.Hold(right, spare: result));
        }
    }

    // Horner's rule over the factor's signed digits, no two of which are adjacent.
    private void MultiplyByConstant(Step step, int result)
    {
        List<(int Bit, bool IsNegative)> digits = [];
        for (long rest = step.Immediate, bit = 0; rest != 0 && bit < 32; rest >>= 1, bit++)
        {
            if ((rest & 1) == 1)
            {
                digits.Insert(0, ((int)bit, (rest & 2) != 0));
                rest += digits[0].IsNegative ? 1 : -1;
            }
        }

        if (digits.Count == 0)
        {
            listing.LoadConstant(result, 0);
            return;
        }

        int factor = scratch.Hold(new Sum(step.Left), spare: result);
        listing.Move(result, factor);
        if (factor == result && digits.Count > 1)
        {
            listing.Move(factor = Temporary, result);
        }

        if (digits[0].IsNegative)
        {
            listing.Add("neg", result);
        }

        foreach (((int higher, _), (int lower, bool isNegative)) in digits.Zip(digits.Skip(1)))
        {
            listing.Shift("sl", result, higher - lower);
            listing.Add(isNegative ? "sub" : "add", result, factor);
        }

        listing.Shift("sl", result, digits[^1].Bit);
    }

    // The routines take r12 and r13, and change only the scratch registers and, but for the plain product, t2.
    private void CallRoutine(Step step, int result)
    {
        string routine = step.Kind switch
        {
            StepKind.Multiply => "__spear2_multiply",
            < StepKind.Divide => "__spear2_multiply_high",
            StepKind.Divide or StepKind.Remainder => "__spear2_divide_signed",
            _ => "__spear2_divide",
        };
        scratch.ForgetRegisters();
        scratch.Compute(SecondScratch, new Sum(step.Left));
        scratch.Compute(Temporary, new Sum(step.Right!.Value));

        // The result's register is free until the routine returns, so it can keep one of the others.
        int[] changed = step.Kind == StepKind.Multiply ? [Register.Link] : [Register.Link, Register.T2];
        List<int> pushed = [.. changed.Where(register => !step.Frees(register)).Select(Of)];
        int? parked = Register.IsGeneral(step.Result) && !changed.Contains(step.Result) && pushed.Count > 0
            ? pushed[0]
            : null;
        pushed.RemoveAll(register => register == parked);
        listing.Move(result, parked ?? result);
        pushed.ForEach(register => listing.AddWithImmediate("stfpz_dec", register, -1));
        listing.AddWithLabel("call", routine);
        pushed.Reverse();
        pushed.ForEach(register => listing.AddWithImmediate("ldfpz_inc", register, 0));
        listing.Move(parked ?? result, result);

        // A negative factor counts 2^32 too much in the unsigned product.
        if (step.Kind is StepKind.MultiplyHigh or StepKind.MultiplyHighSignedUnsigned)
        {
            SubtractIfNegative(SecondScratch, Temporary);
        }

        if (step.Kind == StepKind.MultiplyHigh)
        {
            SubtractIfNegative(Temporary, SecondScratch);
        }

        listing.Move(result, step.Kind is StepKind.Divide or StepKind.DivideUnsigned ? SecondScratch : FirstScratch);
    }

    private void SubtractIfNegative(int factor, int other)
    {
        listing.AddWithImmediate("cmpi_lt", factor, 0);
        listing.Add("sub_ct", FirstScratch, other);
    }
}
