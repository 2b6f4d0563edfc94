using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Studies.Shards;

namespace Spear2Emu.Studies.Faults;

/// <summary>Which faults a campaign injects.</summary>
/// <param name="Faults">How many to draw; null for every bit in every cycle.</param>
internal sealed record CampaignPlan(string Target, int? Faults, ulong Seed = 1, int Burst = 1)
{
    public const int MaxFaults = 10_000_000;

    /// <summary>Runs every trial in full from reset, as a check on the shortcuts.</summary>
    public bool TakesNoShortcuts { get; init; }

    /// <summary>Set if only part of the trials are to run here.</summary>
    public Shard? Shard { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// Uniform over bits and over cycles 0 to T - 1, with replacement. A longer campaign starts with a shorter one.
    /// </summary>
    public Fault[] Draw(FaultTargetShape shape, ulong cycles)
    {
        if (Faults is { } count)
        {
            var random = new SeededRandom(Seed, "faults");
            return [.. Enumerable.Range(0, count).Select(_ =>
                new Fault(random.Next(shape.Rows), random.Next(shape.Bits), Burst,
                    Math.BigMul(random.NextBits(), cycles, out ulong _)))];
        }

        RefuseTooManyTrials(shape, (double)shape.AllBits * cycles);
        return [.. Enumerable.Range(0, (int)(shape.AllBits * (long)cycles)).Select(number => Point(shape, number))];
    }

    /// <summary>One of all the flips of an array, which are numbered by cycle, then by row, then by bit.</summary>
    public Fault Point(FaultTargetShape shape, long number)
    {
        (long cycle, long cell) = Math.DivRem(number, shape.AllBits);
        return new Fault((int)(cell / shape.Bits), (int)(cell % shape.Bits), Burst, (ulong)cycle);
    }

    public static void RefuseTooManyTrials(FaultTargetShape shape, double trials)
    {
        if (trials > MaxFaults)
        {
            throw new InputException(
                $"--exhaustive would need more trials for {shape.Name} than the limit of {MaxFaults:N0}; "
                + "use --faults or --margin, or a shorter run.");
        }
    }
}
