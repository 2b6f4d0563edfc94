using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.C.Optimising;

/// <summary>
/// Moving the stack pointer takes four instructions, but pushes and pops move it for nothing. This turns the saving
/// and restoring of registers at the top of a frame into those.
/// </summary>
internal static class StackFrames
{
    public static void Apply(Block block)
    {
        List<Step> steps = block.Steps;
        for (int index = 0; index < steps.Count; index++)
        {
            if (steps[index] is { AddsImmediate: true, Result: Register.Stack, Left: Register.Stack } move)
            {
                index = move.Immediate < 0 ? MakePushes(steps, index) : MakePops(steps, index);
            }
        }
    }

    private static bool IsSlot(Step step, StepKind kind) => step.Kind == kind
        && step is { Left: Register.Stack, AccessBytes: 4 }
        && Register.IsGeneral(step.Right ?? step.Result);

    /// <summary>Those of the accesses that fill the frame from its top without a gap, highest first.</summary>
    private static List<Step> AtTop(List<Step> accesses, int frameBytes) =>
        accesses.DistinctBy(step => step.Immediate).Count() < accesses.Count
            ? []
            : [
                .. accesses
                    .Where(step => step.Immediate >= 0)
                    .OrderByDescending(step => step.Immediate)
                    .TakeWhile((step, rank) => step.Immediate == frameBytes - (4 * (rank + 1))),
            ];

    /// <returns>The index of the last step that was dealt with.</returns>
    private static int MakePushes(List<Step> steps, int index)
    {
        Step move = steps[index];
        List<Step> stores = [.. steps.Skip(index + 1).TakeWhile(step => IsSlot(step, StepKind.Store))];
        List<Step> saves = AtTop(stores, -move.Immediate);
        List<Step> replacement =
        [
            .. saves.Select(store => store with { Kind = StepKind.Push }),
            .. Move(move, move.Immediate + (4 * saves.Count)),
            .. stores.Except(saves),
        ];
        return Replace(steps, index, stores.Count + 1, replacement);
    }

    private static int MakePops(List<Step> steps, int index)
    {
        Step move = steps[index];
        List<Step> loads =
            [.. steps[..index].AsEnumerable().Reverse().TakeWhile(step => IsSlot(step, StepKind.Load)).Reverse()];
        List<Step> restores = loads.DistinctBy(load => load.Result).Count() == loads.Count
            ? AtTop(loads, move.Immediate)
            : [];
        List<Step> replacement =
        [
            .. loads.Except(restores),
            .. Move(move, move.Immediate - (4 * restores.Count)),
            .. restores.AsEnumerable().Reverse().Select(load => load with { Kind = StepKind.Pop }),
        ];
        return Replace(steps, index - loads.Count, loads.Count + 1, replacement);
    }

    private static Step[] Move(Step move, int bytes) => bytes == 0 ? [] : [move with { Immediate = bytes }];

    private static int Replace(List<Step> steps, int start, int count, List<Step> replacement)
    {
        steps.RemoveRange(start, count);
        steps.InsertRange(start, replacement);
        return start + replacement.Count - 1;
    }
}
