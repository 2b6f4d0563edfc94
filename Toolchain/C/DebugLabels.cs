using Spear2Emu.Loader.Debugging;
using Spear2Emu.Toolchain.C.Emitting;

namespace Spear2Emu.Toolchain.C;

/// <summary>
/// Carries debug information from RISC-V addresses over to SPEAR2's. The first and the last instruction of each of
/// its ranges get a label, whose address the linker then tells. Labels add no code.
/// </summary>
internal sealed class DebugLabels
{
    private readonly DebugInfo _riscV;
    private readonly Dictionary<CodeRange, (int First, int Last)> _ends = [];
    private readonly HashSet<int> _labelled = [];

    public DebugLabels(DebugInfo riscV, List<Line> code)
    {
        _riscV = riscV;
        int[] byOrigin =
            [.. Enumerable.Range(0, code.Count).Where(line => !code[line].IsLabel).OrderBy(line => code[line].Origin)];

        // The index breaks ties, so that a search finds the first of several instructions with one origin.
        (uint Origin, int Index)[] keys = Array.ConvertAll(byOrigin, index => (code[index].Origin, index));
        riscV.WithCodeMoved(range =>
        {
            int start = ~Array.BinarySearch(keys, (range.First, -1));
            int end = ~Array.BinarySearch(keys, (range.Last, int.MaxValue));
            if (start < end && !_ends.ContainsKey(range))
            {
                int[] inside = byOrigin[start..end];
                _ends[range] = (inside.Min(), inside.Max());
                _labelled.UnionWith([inside.Min(), inside.Max()]);
            }

            return range;
        });
    }

    /// <summary>A line of the code with the labels that it needs. It may stand for several instructions.</summary>
    public string Around(int index, string line) =>
        _labelled.Contains(index) ? $"{LabelOf(index)}:\n{line}\n{AfterLabelOf(index)}:" : line;

    /// <param name="addresses">SPEAR2 addresses, by label.</param>
    public DebugInfo Resolve(Dictionary<string, uint> addresses) => _riscV.WithCodeMoved(range =>
        _ends.TryGetValue(range, out (int First, int Last) ends)
            ? new CodeRange(addresses[LabelOf(ends.First)], addresses[AfterLabelOf(ends.Last)] - 1)
            : null);

    private static string LabelOf(int index) => $"{CodeGenerator.EntryPrefix}line_{index}";

    private static string AfterLabelOf(int index) => $"{CodeGenerator.EntryPrefix}after_{index}";
}
