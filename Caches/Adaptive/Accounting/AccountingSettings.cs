using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Adaptive.Accounting;

internal enum AccountingPolicy
{
    Hamat,
    Amat,
    Fixed,
}

internal enum ClockCrossing
{
    Carry,
    Edge,
}

internal sealed record AccountingSettings
{
    [Setting("Minimises the harmonic or the arithmetic mean of the threads' access times, or keeps the first choice.")]
    public AccountingPolicy Policy { get; init; }

    [Setting("Instructions of all threads from one decision to the next.", Min = 1, Max = 1e12)]
    public long Interval { get; init; } = 15_000;

    [Setting("The first configuration: d0 is the first row of configs.")]
    public string Start { get; init; } = "d0";

    [Setting("Core cycles that a decision takes.")]
    [AppliesOnly(nameof(Adapts), "with policy = \"hamat\" or \"amat\"")]
    public int DecisionCycles { get; init; } = 32;

    [Setting("Microseconds until the PLL has locked to another clock.", Max = 1e6)]
    [AppliesOnly(nameof(Adapts), "with policy = \"hamat\" or \"amat\"")]
    public double LockUs { get; init; } = 15;

    [Setting("Makes that time normally distributed, within this many microseconds either way.", Max = 1e6)]
    [AppliesOnly(nameof(Adapts), "with policy = \"hamat\" or \"amat\"")]
    public double LockSpreadUs { get; init; }

    [Setting("Whether fractions of a core cycle are carried forward, or accesses wait for clock edges.")]
    public ClockCrossing Crossing { get; init; }

    [Setting("Rows of [A ways, GHz, L1D's A cycles, its B cycles, L2's A cycles, its B cycles].", Max = 10_000)]
    public double[][] Configs { get; init; } =
        [[1, 1.59, 2, 7, 12, 42], [2, 1, 2, 5, 12, 27], [4, 0.76, 2, 2, 12, 12], [8, 0.44, 2, 0, 12, 0]];

    public bool Adapts => Policy != AccountingPolicy.Fixed;
}

/// <summary>One way to split both caches: the most recent lines of each set form partition A, the others B.</summary>
/// <param name="Cycles">For the L1D and the L2, in the caches' own clock.</param>
internal sealed record Partitioning(string Name, int AWays, double Ghz, (int A, int B)[] Cycles)
{
    private const double MinGhz = 0.01;

    /// <returns>Null if the row makes no sense for caches with so many ways.</returns>
    public static Partitioning? Read(double[] row, int number, int ways) =>
        row is [>= 1 and var a, >= MinGhz and var ghz, >= 1, _, >= 1, _] && a <= ways && double.IsInteger(a)
        && row.Skip(2).All(double.IsInteger)
            ? new($"d{number}", (int)a, ghz, [((int)row[2], (int)row[3]), ((int)row[4], (int)row[5])])
            : null;

    /// <summary>B is probed after A, and a miss has probed both.</summary>
    /// <param name="depth">The line's place in LRU order; the number of ways for a miss.</param>
    public int CyclesAt(int level, int depth) => Cycles[level].A + (depth < AWays ? 0 : Cycles[level].B);
}
