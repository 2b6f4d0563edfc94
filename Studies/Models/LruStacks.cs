using System.Numerics;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies.Models;

/// <param name="MaxSizeBytes">A power of two, like the line.</param>
internal sealed record StackSettings(int LineBytes, long MaxSizeBytes, int MaxWays);

/// <summary>One point of a miss-ratio curve.</summary>
/// <param name="Ways">0 for a fully associative cache, as in a machine file's "full".</param>
internal readonly record struct CurvePoint(long SizeBytes, int Ways, ulong Accesses, ulong Misses)
{
    public double MissRate => Numbers.Ratio(Misses, Accesses);
}

/// <summary>
/// Every LRU cache with one line size, simulated at once. A set of w ways holds the w lines used last, so one stack
/// for each set gives all associativities: an access hits in the caches that have more ways than its depth.
/// </summary>
internal sealed class LruStacks
{
    private const ulong NoLine = ulong.MaxValue;

    private readonly StackSettings _settings;
    private readonly int _lineShift;
    private readonly Counter _accesses;

    // Level k has 2^k sets. Its counters count accesses by depth; the last, those that lie deeper still.
    private readonly ulong[][] _stacks;
    private readonly Counter[][] _depths;
    private readonly RecencyLadder _ladder;
    private readonly Counter[] _rungs;
    private ulong _latestLine = NoLine;

    public LruStacks(StackSettings settings, CounterBank bank, bool bySet = false)
    {
        (_settings, _lineShift) = (settings, BitOperations.Log2((uint)settings.LineBytes));
        int lines = (int)(settings.MaxSizeBytes >> _lineShift);
        int[] ways =
        [
            .. Enumerable.Range(0, BitOperations.Log2((uint)lines) + 1)
                .Select(k => Math.Min(settings.MaxWays, lines >> k)),
        ];
        Counter[] Counters(int count) => [.. Enumerable.Range(0, count).Select(_ => bank.Create("depth"))];

        _accesses = bank.Create("accesses");
        _stacks = [.. ways.Select((depth, level) => Enumerable.Repeat(NoLine, depth << level).ToArray())];
        _depths = [.. ways.Select(depth => Counters(depth + 1))];
        (_ladder, _rungs) = (new RecencyLadder(ways.Length), Counters(ways.Length + 1));
        BySet = bySet ? new SetDepths(ways, bank) : null;
    }

    /// <summary>If asked for. It takes references one by one, not in runs.</summary>
    public SetDepths? BySet { get; }

    /// <summary>By ways and then size, with the fully associative caches last. The bank must be closed.</summary>
    public IEnumerable<CurvePoint> Points()
    {
        for (int ways = 1; ways <= _settings.MaxWays; ways++)
        {
            for (int level = 0; level < _depths.Length && ways < _depths[level].Length; level++)
            {
                yield return Point((long)ways << level, ways, _depths[level][ways..]);
            }
        }

        for (int rung = 0; rung < _depths.Length; rung++)
        {
            yield return Point(1L << rung, ways: 0, _rungs[(rung + 1)..]);
        }
    }

    /// <summary>One reference, which is an access to each line that it touches.</summary>
    public void Access(ulong address, int sizeBytes) => _accesses.Add(Touch(address, sizeBytes));

    /// <summary>Aligned references that follow each other through <paramref name="sizeBytes"/> of memory.</summary>
    public void AccessRun(ulong address, int sizeBytes, int references)
    {
        Touch(address, sizeBytes);
        _accesses.Add((ulong)references);
    }

    private CurvePoint Point(long lines, int ways, Counter[] misses) =>
        new(lines << _lineShift, ways, _accesses.Value, misses.Aggregate(0UL, (sum, counter) => sum + counter.Value));

    private ulong Touch(ulong address, int sizeBytes)
    {
        (ulong first, ulong last) = (address >> _lineShift, (address + (ulong)sizeBytes - 1) >> _lineShift);
        for (ulong line = first; line <= last; line++)
        {
            BySet?.CountAccess(line);
            if (line != _latestLine)
            {
                _latestLine = line;
                _rungs[_ladder.Access(line)].Add();
                Raise(line);
            }
        }

        return last - first + 1;
    }

    private void Raise(ulong line)
    {
        for (int level = 0; level < _stacks.Length; level++)
        {
            int ways = _depths[level].Length - 1;
            Span<ulong> stack = _stacks[level].AsSpan(((int)line & ((1 << level) - 1)) * ways, ways);

            // A line on top of its set is on top wherever there are more sets.
            if (stack[0] == line)
            {
                return;
            }

            int depth = 0;
            for (ulong carried = line; depth < ways; depth++)
            {
                (stack[depth], carried) = (carried, stack[depth]);
                if (carried == line)
                {
                    break;
                }
            }

            _depths[level][depth].Add();
            BySet?.CountDepth(level, (int)line & ((1 << level) - 1), depth);
        }
    }
}
