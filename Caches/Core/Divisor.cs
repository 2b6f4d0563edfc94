using System.Numerics;
using System.Runtime.CompilerServices;

namespace Spear2Emu.Caches.Core;

/// <summary>
/// Divides by a number that is fixed for a run. That is nearly always a power of two, for which a shift does the work
/// in a tenth of the time.
/// </summary>
internal readonly struct Divisor(int value)
{
    private readonly int _shift = BitOperations.IsPow2(value) ? BitOperations.Log2((uint)value) : -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Quotient(int dividend) => _shift >= 0 ? dividend >> _shift : dividend / value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Remainder(ulong dividend) => (int)(_shift >= 0 ? dividend & (uint)(value - 1) : dividend % (uint)value);
}
