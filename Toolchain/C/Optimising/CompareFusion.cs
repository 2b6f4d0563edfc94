using System.Numerics;
using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.C.Optimising;

/// <summary>Folds a step that only prepares a comparison into that comparison.</summary>
internal static class CompareFusion
{
    public static void Apply(Block block)
    {
        List<Step> fused = [];
        foreach (Step original in block.Steps)
        {
            Step step = AsZeroTest(original);
            while (fused.Count > 0 && Fuse(fused[^1], step) is { } both)
            {
                fused.RemoveAt(fused.Count - 1);
                step = both;
            }

            fused.Add(step);
        }

        block.Steps = fused;
    }

    // RISC-V spells "== 0" as unsigned "< 1", and "!= 0" as unsigned "> 0".
    private static Step AsZeroTest(Step step) => step switch
    {
        { Kind: not (StepKind.Set or StepKind.Branch) } or { Right: not null } => step,
        { Relation: Relation.LessUnsigned, Immediate: 1 } => step with { Relation = Relation.Equal, Immediate = 0 },
        { Relation: Relation.GreaterUnsigned, Immediate: 0 } =>
            step with { Relation = Relation.Equal, IsNegated = !step.IsNegated },
        _ => step,
    };

    private static Step? Fuse(Step first, Step test)
    {
        if (!Register.IsGeneral(first.Result) || test.Right is not null || test.Left != first.Result
            || !test.Frees(first.Result))
        {
            return null;
        }

        if (first.Kind == StepKind.Set && test is { Kind: StepKind.Xor, Immediate: 1 })
        {
            return first with { Result = test.Result, IsNegated = !first.IsNegated, LiveAfter = test.LiveAfter };
        }

        if (test.Kind is not (StepKind.Set or StepKind.Branch))
        {
            return null;
        }

        Step direct = test with { Left = first.Left, Right = first.Right, Immediate = first.Immediate };
        return (test.Relation, test.Immediate, first.Kind, first.Right) switch
        {
            (Relation.Equal, 0, StepKind.Set, _) =>
                direct with { Relation = first.Relation, IsNegated = first.IsNegated == test.IsNegated },
            (Relation.Equal, 0, StepKind.Xor or StepKind.Subtract, _) => direct,
            (Relation.Equal, 0, StepKind.Add, null) => direct with { Immediate = -first.Immediate },
            (Relation.Equal, 0, StepKind.And, null) when BitOperations.IsPow2((uint)first.Immediate) =>
                Bit(BitOperations.Log2((uint)first.Immediate)) with { IsNegated = !test.IsNegated },
            (Relation.Less, 0, StepKind.ShiftLeft, null) => Bit(31 - first.Immediate),
            (Relation.BitSet, _, StepKind.ShiftRight or StepKind.ShiftRightArithmetic, null)
                when test.Immediate + first.Immediate < 32 => Bit(test.Immediate + first.Immediate),
            _ => null,
        };

        Step Bit(int number) => direct with { Relation = Relation.BitSet, Immediate = number };
    }
}
