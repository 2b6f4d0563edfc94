using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies.Models;

/// <summary>The counts of <see cref="LruStacks"/>, kept apart for each set.</summary>
/// <param name="ways">The depth of the stacks at each level; level k has 2^k sets.</param>
internal sealed class SetDepths(int[] ways, CounterBank bank)
{
    // Hits on top of a stack are not counted, but are what remains of these: the accesses by set of the last level.
    private readonly Counter[] _accesses = Create(bank, 1 << (ways.Length - 1));
    private readonly Counter[][] _depths = [.. ways.Select((depth, level) => Create(bank, (depth + 1) << level))];

    public void CountAccess(ulong line) => _accesses[(int)line & (_accesses.Length - 1)].Add();

    public void CountDepth(int level, int set, int depth) => _depths[level][(set * (ways[level] + 1)) + depth].Add();

    /// <summary>The bank must be closed.</summary>
    public StackProfile ProfileOf(int sets, int cacheWays)
    {
        int level = int.Log2(sets);
        long[] Row(int set)
        {
            long[] deep = [.. _depths[level].Skip(set * (ways[level] + 1)).Take(ways[level] + 1).Select(Value)];
            long accesses = Enumerable.Range(0, _accesses.Length / sets).Sum(i => Value(_accesses[set + (i * sets)]));
            return [accesses - deep.Sum(), .. deep[1..cacheWays], deep[cacheWays..].Sum()];
        }

        return new StackProfile([.. Enumerable.Range(0, sets).Select(Row)]);
    }

    private static long Value(Counter counter) => (long)counter.Value;

    private static Counter[] Create(CounterBank bank, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => bank.Create("depth"))];
}
