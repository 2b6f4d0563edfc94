using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// Every flip of an array, in classes that share a trial: the flips of one bit, in consecutive cycles, that are first
/// met by the same event. A class weighs as much as it has cycles. The classes are in the order of rows, bits and
/// time, so their weights alone define them. Cycles here count only those from which faults are drawn.
/// </summary>
internal sealed class FaultClasses
{
    private readonly FaultTargetShape _shape;

    // For each bit of the array, and one more, where its classes start.
    private readonly int[] _firstClasses;
    private readonly ulong[] _lastCycles;

    /// <exception cref="InvalidDataException">The weights do not add up to each bit's cycles.</exception>
    public FaultClasses(FaultTargetShape shape, ulong cycles, ulong[] weights)
    {
        if (shape.AllBits < 1 || shape.AllBits > weights.Length)
        {
            throw new InvalidDataException("Some bit has no class.");
        }

        _shape = shape;
        Weights = weights;
        _firstClasses = new int[shape.AllBits + 1];
        _lastCycles = new ulong[weights.Length];
        int cell = 0;
        ulong covered = 0;
        for (int index = 0; index < weights.Length; index++)
        {
            if (cell == shape.AllBits || weights[index] == 0 || weights[index] > cycles - covered)
            {
                throw new InvalidDataException("A class lies outside the run.");
            }

            covered += weights[index];
            _lastCycles[index] = covered - 1;
            if (covered == cycles)
            {
                _firstClasses[++cell] = index + 1;
                covered = 0;
            }
        }

        if (cell < shape.AllBits)
        {
            throw new InvalidDataException("The classes leave flips out.");
        }
    }

    public ulong[] Weights { get; }

    /// <summary>The last flip of each class, which stands for it.</summary>
    public Fault[] Representatives(int burst)
    {
        var faults = new Fault[Weights.Length];
        for (int cell = 0; cell < _shape.AllBits; cell++)
        {
            for (int index = _firstClasses[cell]; index < _firstClasses[cell + 1]; index++)
            {
                faults[index] = new Fault(cell / _shape.Bits, cell % _shape.Bits, burst, _lastCycles[index]);
            }
        }

        return faults;
    }

    /// <summary>The number of a class's last flip, in the order of <see cref="CampaignPlan.Point"/>.</summary>
    public long LastPointOf(int index)
    {
        int found = Array.BinarySearch(_firstClasses, index);
        return ((long)_lastCycles[index] * _shape.AllBits) + (found >= 0 ? found : ~found - 1);
    }

    /// <returns>The class of a flip, or -1 if there is no such flip.</returns>
    public int ClassOf(long point)
    {
        (long cycle, long cell) = Math.DivRem(point, _shape.AllBits);
        if (point < 0 || (ulong)cycle > _lastCycles[^1])
        {
            return -1;
        }

        int first = _firstClasses[cell];
        int found = Array.BinarySearch(_lastCycles, first, _firstClasses[cell + 1] - first, (ulong)cycle);
        return found >= 0 ? found : ~found;
    }
}
