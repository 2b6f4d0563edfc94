using System.Runtime.InteropServices;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Studies.Replay;

/// <summary>What the references of one instruction of a trace cost.</summary>
/// <param name="pc">Null for the misses that no reference causes, as when dirty lines are flushed.</param>
internal sealed class PcCost(ulong? pc, int caches, int missFigures)
{
    public const string NoPc = "(no PC)";

    public ulong? Pc => pc;

    public string Name => pc is null ? NoPc : $"0x{pc:x}";

    public ulong Fetches { get; set; }

    public ulong Reads { get; set; }

    public ulong Writes { get; set; }

    public ulong FetchStalls { get; set; }

    public ulong DataStalls { get; set; }

    /// <summary>Those of <see cref="MissCounters"/>.</summary>
    public ulong[] Figures { get; } = new ulong[missFigures];

    public ulong[] Misses => Figures[..caches];

    public ulong[] Classes => Figures[caches..];
}

/// <summary>Charges a fetch to its own address, and a read or write to the instruction that made it.</summary>
internal sealed class TraceProfiler
{
    private readonly Dictionary<ulong, PcCost> _costs = [];
    private Attachment? _player;
    private PcCost? _withoutPc;
    private ulong _fetchStalls;
    private ulong _dataStalls;

    public bool HasClasses => Player.Misses.Figures > Player.Misses.Caches;

    /// <summary>Those with the most stalls first, and then those with the most misses.</summary>
    public List<PcCost> Costs =>
    [
        .. _costs.Values.Concat(_withoutPc is null ? [] : [_withoutPc])
            .OrderByDescending(cost => cost.FetchStalls + cost.DataStalls)
            .ThenByDescending(cost => cost.Misses.Sum(misses => (decimal)misses)).ThenBy(cost => cost.Pc),
    ];

    private Attachment Player => _player ?? throw new InvalidOperationException("No trace has been played.");

    /// <summary>Starts anew with a player. Of several passes over a trace, the last is the one that counts.</summary>
    public void Attach(MemorySystem memory, CounterBank bank)
    {
        _player = new Attachment(memory, bank, new MissCounters(memory.Hierarchy));
        _fetchStalls = 0;
        _dataStalls = 0;
        Restart();
    }

    public void Restart()
    {
        _costs.Clear();
        _withoutPc = null;
    }

    /// <summary>Call it after each reference has been served, and for a run of fetches after each fetch.</summary>
    public void Charge(ReferenceKind kind, ulong pc)
    {
        (_, CounterBank bank, MissCounters misses) = Player;
        if (!bank.IsMeasuring)
        {
            Take(null);
            return;
        }

        PcCost cost = CollectionsMarshal.GetValueRefOrAddDefault(_costs, pc, out _) ??=
            new PcCost(pc, misses.Caches, misses.Figures);
        cost.Fetches += kind == ReferenceKind.Fetch ? 1UL : 0;
        cost.Reads += kind is ReferenceKind.Read or ReferenceKind.OtherRead ? 1UL : 0;
        cost.Writes += kind == ReferenceKind.Write ? 1UL : 0;
        Take(cost);
    }

    /// <summary>Call it after anything else that can miss.</summary>
    public void ChargeToNoPc()
    {
        (_, CounterBank bank, MissCounters misses) = Player;
        Take(bank.IsMeasuring && misses.HasNew ? _withoutPc ??= new PcCost(null, misses.Caches, misses.Figures) : null);
    }

    /// <summary>Adds its field to the JSON of the replay.</summary>
    public void Describe(Table run, IReadOnlyList<string> caches)
    {
        var fields = new CostFields(caches);
        run["profile_pcs"] = Costs.ConvertAll(cost => fields.WithMisses(
            new Table
            {
                ["pc"] = cost.Name,
                ["fetches"] = cost.Fetches,
                ["reads"] = cost.Reads,
                ["writes"] = cost.Writes,
                ["stalls"] = new Table { ["fetch"] = cost.FetchStalls, ["data"] = cost.DataStalls },
            },
            cost.Misses, cost.Classes));
    }

    private void Take(PcCost? cost)
    {
        (MemorySystem memory, _, MissCounters misses) = Player;
        cost?.FetchStalls += memory.FetchStalls.Value - _fetchStalls;
        cost?.DataStalls += memory.DataStalls.Value - _dataStalls;
        _fetchStalls = memory.FetchStalls.Value;
        _dataStalls = memory.DataStalls.Value;
        misses.Take(cost?.Figures);
    }

    private sealed record Attachment(MemorySystem Memory, CounterBank Bank, MissCounters Misses);
}
