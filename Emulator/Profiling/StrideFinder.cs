using System.Runtime.CompilerServices;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>The walks through one holder that missed at every step of one stride.</summary>
/// <param name="Longest">The most steps of any one walk.</param>
/// <param name="Address">Where one of the steps went.</param>
internal sealed record StridedWalks(int Holder, uint StrideBytes, ulong Misses, ulong Longest, uint Address);

/// <summary>Finds misses at a stride of an even number of lines, which can reach only some of the sets.</summary>
internal sealed class StrideFinder(int lineBytes)
{
    private const int Slots = 1024;
    private const int ShortestWalk = 3;

    // A walk shows in the misses of one instruction or, where the loop is unrolled, in all those to one holder.
    private readonly Walk[] _byPc = new Walk[Slots];
    private readonly Walk[] _byHolder = new Walk[Slots];
    private readonly Dictionary<(int Holder, uint StrideBytes, bool IsByPc), StridedWalks> _found = [];

    /// <summary>Ends the walks that are under way, and lists all.</summary>
    public IEnumerable<StridedWalks> Finish()
    {
        Array.ForEach(_byPc, walk => End(walk, isByPc: true));
        Array.ForEach(_byHolder, walk => End(walk, isByPc: false));
        Array.Clear(_byPc);
        Array.Clear(_byHolder);
        return _found.Values.OrderByDescending(walks => (walks.Misses, walks.Longest))
            .DistinctBy(walks => (walks.Holder, walks.StrideBytes));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(ulong pc, uint address, int holder)
    {
        Step(ref _byPc[pc / AddressSpace.InstructionBytes % Slots], address, holder, isByPc: true);
        Step(ref _byHolder[(uint)holder % Slots], address, holder, isByPc: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Step(ref Walk walk, uint address, int holder, bool isByPc)
    {
        int stride = (int)(address - walk.Address);
        if (stride != walk.Stride || holder != walk.Holder)
        {
            if (walk.Steps >= ShortestWalk)
            {
                End(walk, isByPc);
            }

            // The miss before this one starts the new walk, unless it has ended a walk of its own.
            walk.Steps = holder == walk.Holder && walk.Steps < ShortestWalk ? 1UL : 0;
            walk.Stride = stride;
            walk.Holder = holder;
        }

        walk.Steps++;
        walk.Address = address;
    }

    private void End(in Walk walk, bool isByPc)
    {
        uint stride = (uint)Math.Abs((long)walk.Stride);
        if (walk.Steps >= ShortestWalk && stride > 0 && stride % (2 * lineBytes) == 0)
        {
            StridedWalks? before = _found.GetValueOrDefault((walk.Holder, stride, isByPc));
            _found[(walk.Holder, stride, isByPc)] = new StridedWalks(
                walk.Holder, stride, (before?.Misses ?? 0) + walk.Steps, Math.Max(before?.Longest ?? 0, walk.Steps),
                walk.Address);
        }
    }

    private struct Walk
    {
        public uint Address;
        public int Stride;
        public int Holder;
        public ulong Steps;
    }
}
