using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Fast;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Replay;

/// <summary>Which fetches and which data references a hierarchy needs only to count.</summary>
internal readonly record struct FilterPlan(LogPlan Fetches, LogPlan Data)
{
    public static FilterPlan For(Hierarchy hierarchy) => new(
        LogPlan.For(hierarchy.Instructions, unitShift: 0, logsAll: false),
        LogPlan.For(hierarchy.Data, unitShift: 0, logsAll: false));

    /// <summary>Greater for a plan that drops more.</summary>
    public int Strength => StrengthOf(Fetches) + StrengthOf(Data);

    /// <summary>The size of line within which a fetch that follows another needs only to be counted; or 0.</summary>
    public ulong RepeatedFetchBytes => Fetches.Shortcut switch
    {
        Shortcut.None => 0,
        Shortcut.All => ulong.MaxValue,
        _ => 1UL << Fetches.LineShift,
    };

    /// <summary>Whether this plan keeps all that <paramref name="other"/> keeps.</summary>
    public bool CanFeed(FilterPlan other) => CanFeed(Fetches, other.Fetches) && CanFeed(Data, other.Data);

    private static int StrengthOf(LogPlan side) => side.Shortcut == Shortcut.All ? 1 << 24 : side.Slots;

    // The line used last in a set is also the one used last in its set when there are more sets.
    private static bool CanFeed(LogPlan side, LogPlan other) =>
        side.Shortcut == Shortcut.None || (side.Slots <= other.Slots && side with { Slots = other.Slots } == other);
}

/// <summary>
/// Drops the references that a plan's shortcuts cover. Each slot remembers the line used last in its sets, and
/// whether that line was written.
/// </summary>
internal sealed class ReferenceFilter(FilterPlan plan)
{
    // A slot holds twice its line, plus one if written. No line is this large.
    private const ulong NoLine = ulong.MaxValue;

    private readonly ulong[] _fetchSlots = [.. Enumerable.Repeat(NoLine, plan.Fetches.Slots)];
    private readonly ulong[] _dataSlots = [.. Enumerable.Repeat(NoLine, plan.Data.Slots)];
    private readonly LogPlan _fetches = plan.Fetches;
    private readonly LogPlan _data = plan.Data;
    private Reference[] _kept = new Reference[256];
    private int _count;

    /// <returns>What is left, until the next call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlyMemory<Reference> Apply(ReadOnlySpan<Reference> references, List<Segment> segments)
    {
        _count = 0;
        int segment = 0;
        foreach (ref readonly Reference reference in references)
        {
            bool keeps = reference.Kind switch
            {
                ReferenceKind.Read or ReferenceKind.Write or ReferenceKind.OtherRead =>
                    Keeps(reference, _data, _dataSlots),
                ReferenceKind.FetchRun when _fetches.Filters => SplitRun(reference),
                ReferenceKind.Boundary => PassBoundary(segments[segment++]),
                _ => Keeps(reference, _fetches, _fetchSlots),
            };
            if (keeps)
            {
                Keep(reference);
            }
        }

        return _kept.AsMemory(0, _count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Keeps(in Reference reference, in LogPlan side, ulong[] slots)
    {
        if (slots.Length == 0)
        {
            return side.Shortcut == Shortcut.None;
        }

        bool isWrite = reference.Kind == ReferenceKind.Write;
        ulong line = reference.Address >> side.LineShift;
        ulong lastLine = (reference.Address + reference.Length - 1) >> side.LineShift;
        ulong held = slots[(int)line & (slots.Length - 1)];
        if (line == lastLine && (held | (isWrite ? 0UL : 1)) == (2 * line) + 1)
        {
            return false;
        }

        for (; line <= lastLine; line++)
        {
            ref ulong slot = ref slots[(int)line & (slots.Length - 1)];
            slot = !isWrite ? 2 * line : side.FiltersWrites ? (2 * line) + 1 : slot == 2 * line ? slot : NoLine;
        }

        return true;
    }

    /// <summary>Keeps the first fetch from each line that the filter does not hold, and never the run itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool SplitRun(in Reference run)
    {
        int shift = _fetches.LineShift;
        ulong lastLine = (run.Address + ((ulong)run.Length * AddressSpace.InstructionBytes) - 1) >> shift;
        for (ulong line = run.Address >> shift; line <= lastLine; line++)
        {
            ref ulong slot = ref _fetchSlots[(int)line & (_fetchSlots.Length - 1)];
            if (slot != 2 * line)
            {
                slot = 2 * line;
                ulong address = Math.Max(run.Address, line << shift);
                int cycle = run.Cycle + ((int)(address - run.Address) / AddressSpace.InstructionBytes);
                Keep(new Reference(address, address, cycle, AddressSpace.InstructionBytes, ReferenceKind.Fetch));
            }
        }

        return false;
    }

    private static void Forget(ulong address, in LogPlan side, ulong[] slots)
    {
        if (side.Filters)
        {
            slots[(int)(address >> side.LineShift) & (slots.Length - 1)] = NoLine;
        }
    }

    /// <summary>Forgets the lines that the end of a segment drops from the caches, or makes clean.</summary>
    private bool PassBoundary(Segment segment)
    {
        switch (segment.End)
        {
            case SegmentEnd.CodeWritten:
                Forget(segment.Operand, _fetches, _fetchSlots);
                break;
            case SegmentEnd.CopyBack or SegmentEnd.Invalidate:
                Forget(segment.Operand, _fetches, _fetchSlots);
                Forget(segment.Operand, _data, _dataSlots);
                break;
            case SegmentEnd.CopyBackAll or SegmentEnd.InvalidateAll:
                Array.Fill(_fetchSlots, NoLine);
                Array.Fill(_dataSlots, NoLine);
                break;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Keep(in Reference reference)
    {
        if (_count == _kept.Length)
        {
            Array.Resize(ref _kept, 2 * _count);
        }

        _kept[_count++] = reference;
    }
}
