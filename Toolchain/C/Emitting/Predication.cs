using Spear2Emu.Isa;

namespace Spear2Emu.Toolchain.C.Emitting;

/// <summary>Replaces jumps over a few instructions by conditional instructions.</summary>
internal static class Predication
{
    // A taken jump costs three cycles, so skipping that many instructions is never slower.
    private const int LongestArm = 3;

    public static List<Line> Apply(List<Line> lines)
    {
        Dictionary<string, int> uses = lines
            .Where(line => line is { IsLabel: false, Label: not null })
            .CountBy(line => line.Label!)
            .ToDictionary();
        List<Line> result = [];
        for (int index = 0; index < lines.Count; index++)
        {
            Line jump = lines[index];
            List<Line> first = jump.Mnemonic is "jmpi_ct" or "jmpi_cf" ? Arm(lines, index + 1, jump.Label!) : [];
            (string taken, string notTaken) = jump.Mnemonic == "jmpi_ct" ? ("_ct", "_cf") : ("_cf", "_ct");
            int label = index + 1 + first.Count;

            // An if with an else: the first arm ends by jumping over the second, which nothing else reaches.
            if (first is [.., { Mnemonic: "jmpi" } over]
                && uses[jump.Label!] == 1 && jump.Label!.StartsWith('.')
                && Arm(lines, label + 1, over.Label!) is { Count: > 0 } second
                && Conditional(first[..^1], notTaken) is { } thenArm
                && Conditional(second, taken) is { } elseArm)
            {
                result.AddRange([.. thenArm, .. elseArm]);
                index = label + second.Count;
            }
            else if (first.Count > 0 && Conditional(first, notTaken) is { } arm)
            {
                result.AddRange(arm);
                index = label - 1;
            }
            else
            {
                result.Add(jump);
            }
        }

        return result;
    }

    /// <summary>The instructions up to the label, if it is near and the first one. Else none.</summary>
    private static List<Line> Arm(List<Line> lines, int start, string label)
    {
        int end = lines.FindIndex(start, Math.Min(LongestArm + 2, lines.Count - start), line => line.IsLabel);
        return end >= 0 && lines[end].Label == label ? lines[start..end] : [];
    }

    private static List<Line>? Conditional(List<Line> arm, string suffix)
    {
        bool temporaryIsFree = !arm.Exists(line => line.X == RegisterMap.Temporary);
        List<Line> result = [];
        foreach (Line line in arm)
        {
            Line[]? converted = line switch
            {
                { Mnemonic: "rts" } => [line with { Mnemonic = "jmp" + suffix, X = Instruction.LinkRegister }],
                { Mnemonic: "ldli" or "ldhi" or "ldliu", X: RegisterMap.Temporary } => [line],
                { Mnemonic: "ldli", Immediate: 0 } =>
                    [line with { Mnemonic = "eor" + suffix, Y = line.X, Immediate = null }],
                { Mnemonic: "ldli" } when temporaryIsFree =>
                [
                    line with { X = RegisterMap.Temporary },
                    line with { Mnemonic = "mov" + suffix, Y = RegisterMap.Temporary, Immediate = null },
                ],

                // A function that is called changes COND.
                { Mnemonic: not "jsr" } when InstructionSet.For(32).Find(line.Mnemonic + suffix) is not null =>
                    [line with { Mnemonic = line.Mnemonic + suffix }],
                _ => null,
            };
            if (converted is null)
            {
                return null;
            }

            result.AddRange(converted);
        }

        return result.Count <= LongestArm ? result : null;
    }
}
