using System.Runtime.CompilerServices;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// Something that holds addresses: a variable, the heap blocks of one line, a function's stack, or a function's code.
/// </summary>
/// <param name="number">Counts the holders of a run from 0.</param>
internal sealed class Holder(string name, int number, int caches, bool hasClasses)
{
    private ulong _uses;

    public string Name => name;

    public int Number => number;

    public ulong Reads => _uses - Writes;

    public ulong Writes { get; private set; }

    /// <summary>One figure for each cache of the hierarchy.</summary>
    public ulong[] Misses { get; } = new ulong[caches];

    /// <summary>As <see cref="FunctionProfile.Classes"/>.</summary>
    public ulong[] Classes { get; } = new ulong[hasClasses ? MissCounters.ClassNames.Length * caches : 0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(bool isWrite)
    {
        _uses++;
        Writes += isWrite ? 1UL : 0;
    }

    public void Clear()
    {
        _uses = 0;
        Writes = 0;
        Array.Clear(Misses);
        Array.Clear(Classes);
    }
}

/// <summary>Addresses that have one holder.</summary>
internal sealed class Extent(uint start, uint bytes, Holder holder)
{
    /// <summary>0 once a heap block is freed.</summary>
    public uint Bytes { get; set; } = bytes;

    public Holder Holder => holder;

    public bool Holds(uint address) => address - start < Bytes;
}
