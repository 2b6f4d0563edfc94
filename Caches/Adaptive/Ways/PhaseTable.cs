namespace Spear2Emu.Caches.Adaptive.Ways;

/// <summary>One entry of the phase history table: a pattern of conflict misses, and the controller's state.</summary>
internal sealed class Phase(int number, byte[] pattern)
{
    /// <summary>From 0, in the order of discovery.</summary>
    public int Number => number;

    /// <summary>Four bits for each set.</summary>
    public byte[] Pattern => pattern;

    public int Ways { get; set; }

    public bool IsStable { get; set; }

    public long Noise { get; set; }

    public ulong Misses { get; set; }
}

/// <summary>The paper's algorithm 1, which clusters intervals by where their conflict misses fall.</summary>
internal sealed class PhaseTable(int entries, double threshold)
{
    private const int MaxLevel = 15;
    private const double MaxDistance = 2;

    private readonly List<Phase> _oldestFirst = [];
    private int _discovered;

    /// <param name="conflicts">An interval's count for each set.</param>
    /// <param name="distance">To the nearest entry; the greatest possible if there was none.</param>
    public Phase Classify(ushort[] conflicts, out double distance, out bool isNew)
    {
        // Shares of the sum would vanish in four bits, so the counts are scaled by their maximum.
        int most = Math.Max(1, (int)conflicts.Max());
        byte[] pattern = Array.ConvertAll(conflicts, count => (byte)(((2 * MaxLevel * count) + most) / (2 * most)));
        (Phase? nearest, distance) = (null, MaxDistance);
        foreach (Phase phase in _oldestFirst)
        {
            if (Distance(phase.Pattern, pattern) is var apart && apart <= distance)
            {
                (nearest, distance) = (phase, apart);
            }
        }

        isNew = nearest is null || distance > threshold;
        if (isNew)
        {
            _oldestFirst.RemoveRange(0, _oldestFirst.Count == entries ? 1 : 0);
            _oldestFirst.Add(new Phase(_discovered++, pattern));
            return _oldestFirst[^1];
        }

        for (int set = 0; set < pattern.Length; set++)
        {
            nearest!.Pattern[set] = (byte)((nearest.Pattern[set] + pattern[set] + 1) / 2);
        }

        return nearest!;
    }

    /// <summary>Manhattan, between patterns scaled to a sum of 1; in integers, so that ties are exact.</summary>
    private static double Distance(byte[] first, byte[] second)
    {
        (long firstSum, long secondSum) = (first.Sum(level => (long)level), second.Sum(level => (long)level));
        return firstSum == 0 || secondSum == 0
            ? firstSum == secondSum ? 0 : MaxDistance
            : (double)first.Zip(second).Sum(pair => Math.Abs((pair.First * secondSum) - (pair.Second * firstSum)))
                / (firstSum * secondSum);
    }
}
