using System.Numerics;
using System.Runtime.CompilerServices;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// A cache's misses by set and time, in a grid of bounded size. Whenever the run outgrows the grid, each column comes
/// to stand for twice as many cycles.
/// </summary>
internal sealed class MissMap(string cache, int sets)
{
    private const int MostColumns = 256;
    private const int MostRows = 64;

    private readonly int _rowShift = BitOperations.Log2((uint)Math.Max(1, sets / MostRows));
    private readonly ulong[] _counts = new ulong[MostColumns * MostRows];
    private int _columnShift;

    public string Cache => cache;

    public int Sets => sets;

    public int SetsPerRow => 1 << _rowShift;

    public int Rows => Math.Min(sets, MostRows);

    public ulong CyclesPerColumn => 1UL << _columnShift;

    /// <summary>Up to the one with the last miss.</summary>
    public int Columns => (Array.FindLastIndex(_counts, count => count > 0) + MostRows) / MostRows;

    public ulong this[int column, int row] => _counts[(column * MostRows) + row];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(int set, ulong cycle)
    {
        while (cycle >> _columnShift >= MostColumns)
        {
            JoinColumns();
        }

        _counts[((int)(cycle >> _columnShift) * MostRows) + Math.Min(set >> _rowShift, MostRows - 1)]++;
    }

    private void JoinColumns()
    {
        _columnShift++;
        for (int cell = 0; cell < _counts.Length; cell++)
        {
            int column = cell / MostRows;
            int row = cell % MostRows;
            _counts[cell] = 2 * column < MostColumns ? this[2 * column, row] + this[(2 * column) + 1, row] : 0;
        }
    }
}
