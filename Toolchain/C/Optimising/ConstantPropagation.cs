using System.Numerics;
using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.C.Optimising;

/// <summary>
/// RISC-V has to hold a constant in a register to branch on it or to multiply by it. This puts constants back into
/// the steps that use them, wherever SPEAR2 gains by it.
/// </summary>
internal static class ConstantPropagation
{
    public static void Apply(FlowGraph graph)
    {
        foreach ((Block block, int?[] known) in KnownAtStarts(graph))
        {
            int definedHere = 0;
            for (int index = 0; index < block.Steps.Count; index++)
            {
                Step step = block.Steps[index];
                block.Steps[index] = Simplify(step, known, definedHere);
                Advance(known, step);
                definedHere |= 1 << step.Result;
            }
        }
    }

    private static Dictionary<Block, int?[]> KnownAtStarts(FlowGraph graph)
    {
        Dictionary<Block, int?[]> starts = graph.Blocks
            .Where(block => block.IsEntry || block.Predecessors.Count == 0)
            .ToDictionary(block => block, _ => (int?[])[0, .. new int?[Register.Count - 1]]);
        var pending = new Queue<Block>(starts.Keys);
        while (pending.TryDequeue(out Block? block))
        {
            int?[] known = [.. starts[block]];
            block.Steps.ForEach(step => Advance(known, step));
            foreach (Block successor in new[] { block.Next, block.Taken }.OfType<Block>())
            {
                int?[]? before = starts.GetValueOrDefault(successor);
                int?[] merged =
                    [.. known.Select((value, register) => before is null || before[register] == value ? value : null)];
                if (before is null || !merged.SequenceEqual(before))
                {
                    starts[successor] = merged;
                    pending.Enqueue(successor);
                }
            }
        }

        return starts;
    }

    private static void Advance(int?[] known, Step step)
    {
        if (step.IsCall)
        {
            known.AsSpan(1).Clear();
        }
        else if (step.Result != Register.Zero)
        {
            known[step.Result] = step.AddsImmediate ? known[step.Left] + step.Immediate : null;
        }
    }

    private static Step Simplify(Step step, int?[] known, int definedHere)
    {
        // The two halves of a constant become one, unless the first was computed outside a loop on purpose.
        if (step.AddsImmediate && known[step.Left] is { } first && (definedHere & (1 << step.Left)) != 0
            && step.Frees(step.Left))
        {
            return step with { Left = Register.Zero, Immediate = first + step.Immediate };
        }

        if (step.Right is not { } right || step.IsAccess)
        {
            return step;
        }

        if (known[right] is { } second && WithImmediate(step, second) is { } simpler)
        {
            return simpler;
        }

        return known[step.Left] is { } left && (step.IsCommutative || step.Kind is StepKind.Set or StepKind.Branch)
            ? WithImmediate(step with { Left = right, Right = step.Left, Relation = Mirror(step.Relation) }, left)
                ?? step
            : step;
    }

    private static Step? WithImmediate(Step step, int value)
    {
        bool pays = step.Kind switch
        {
            StepKind.Add or StepKind.Subtract => value is > -32 and < 32,
            StepKind.ShiftLeft or StepKind.ShiftRight or StepKind.ShiftRightArithmetic => value is >= 0 and < 16,
            StepKind.And => BitOperations.IsPow2((uint)~value)
                || (BitOperations.IsPow2((uint)value) && step.Frees(step.Right!.Value)),
            StepKind.Or => BitOperations.IsPow2((uint)value),
            StepKind.Multiply => true,
            StepKind.Set or StepKind.Branch => value == 0
                || (value is >= -64 and < 64 && step.Relation is Relation.Equal or Relation.Less or Relation.Greater),
            _ => false,
        };
        return !pays ? null
            : step.Kind == StepKind.Subtract ? step with { Kind = StepKind.Add, Right = null, Immediate = -value }
            : step with { Right = null, Immediate = value };
    }

    private static Relation Mirror(Relation relation) => relation switch
    {
        Relation.Less => Relation.Greater,
        Relation.Greater => Relation.Less,
        Relation.LessUnsigned => Relation.GreaterUnsigned,
        Relation.GreaterUnsigned => Relation.LessUnsigned,
        _ => relation,
    };
}
