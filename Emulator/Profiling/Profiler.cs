using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Fast;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>What one function cost by itself, without those that it called.</summary>
/// <param name="Misses">One figure for each cache of the hierarchy.</param>
internal sealed record FunctionProfile(
    string Name, ulong Cycles, ulong Instructions, ulong FetchStalls, ulong DataStalls, ulong[] Misses);

/// <summary>What one instruction of the program cost, over all the times that it was executed.</summary>
internal sealed class InstructionCost(uint pc, int caches)
{
    public uint Pc => pc;

    /// <summary>With its stalls, and with the bubbles of the jumps that led to it.</summary>
    public ulong Cycles { get; set; }

    public ulong Executions { get; set; }

    public ulong FetchStalls { get; set; }

    public ulong DataStalls { get; set; }

    /// <summary>One figure for each cache of the hierarchy.</summary>
    public ulong[] Misses { get; } = new ulong[caches];
}

/// <summary>
/// Charges each cycle, with the freeze and the misses that it causes, to the instruction in execute. A jump's bubbles
/// go to its target, whose code they fetch. The pipeline shows it every cycle. The fast engine instead counts how
/// often each block is left where, and reports only the accesses that stall or miss.
/// </summary>
internal sealed class Profiler : IRunObserver
{
    public const string NoFunction = "(no symbol)";
    private const int RecentSlots = 4096;

    private readonly Machine _machine;
    private readonly SymbolTable _symbols;
    private readonly CacheCounters[] _caches;
    private readonly Counter _allMisses;
    private readonly Symbol _unknown = new(NoFunction, SymbolKind.Label, 0);
    private readonly Dictionary<uint, InstructionCost> _costs = [];
    private readonly InstructionCost?[] _recent = new InstructionCost?[RecentSlots];

    // In the order in which they were first entered, which decides between functions of equal cost.
    private readonly OrderedDictionary<Symbol, bool> _entered = [];
    private readonly HashSet<uint> _seenInPipeline = [];

    // The machine's totals, as far as they have been charged.
    private readonly InstructionCost _charged;
    private ulong _chargedMisses;

    private InstructionCost? _current;
    private ulong _instructions;
    private bool _isExecuting;

    /// <param name="explains">Whether to follow variables and conflicts too, which costs more time.</param>
    public Profiler(Machine machine, SymbolTable symbols, bool explains = false)
    {
        Variables = explains ? new VariableProfiler(machine, symbols) : null;
        _machine = machine;
        _symbols = symbols;
        _caches = [.. machine.Memory.Hierarchy.Caches.Select(cache => cache.Counters)];
        _allMisses = machine.Memory.Hierarchy.AllMisses;
        _charged = new InstructionCost(0, _caches.Length);
    }

    public bool NeedsEveryCycle => false;

    public BlockExits Exits { get; } = new();

    public VariableProfiler? Variables { get; }

    /// <summary>The stall of each fetch that the fast engine leaves out of its log.</summary>
    public int UnloggedFetchCycles { get; set; }

    /// <summary>Every instruction that was measured, by address.</summary>
    public List<InstructionCost> Instructions
    {
        get
        {
            CollectExits();
            return [.. _costs.Values.Where(cost => cost.Cycles + cost.Executions > 0).OrderBy(cost => cost.Pc)];
        }
    }

    /// <summary>The costliest first.</summary>
    public List<FunctionProfile> Functions =>
    [
        .. Instructions.GroupBy(cost => FunctionAt(cost.Pc))
            .OrderBy(function => _entered.IndexOf(function.Key))
            .Select(function => Sum(function.Key.Name, function))
            .Where(function => function.Cycles > 0)
            .OrderByDescending(function => function.Cycles),
    ];

    public FunctionProfile Sum(string name, IEnumerable<InstructionCost> costs)
    {
        ulong Total(Func<InstructionCost, ulong> figure) => costs.Aggregate(0UL, (sum, cost) => sum + figure(cost));

        return new FunctionProfile(
            name, Total(cost => cost.Cycles), Total(cost => cost.Executions), Total(cost => cost.FetchStalls),
            Total(cost => cost.DataStalls), [.. _caches.Select((_, cache) => Total(cost => cost.Misses[cache]))]);
    }

    public Symbol FunctionAt(uint pc) => _symbols.FunctionAt(pc) ?? _unknown;

    public void OnData(AccessKind kind, uint address, int sizeBytes) =>
        Variables?.Count(address, _current!.Pc, kind == AccessKind.Write);

    public void OnCycle(uint fetchPc, uint pc, bool executes)
    {
        _instructions += _isExecuting ? 1UL : 0;
        ChargeCurrent();
        if (_seenInPipeline.Add(pc))
        {
            _entered.TryAdd(FunctionAt(pc), true);
        }

        _current = CostOf(pc);
        _isExecuting = executes;
    }

    public void OnMark(bool begins)
    {
        ChargeCurrent();

        // The first mark discards what came before it.
        if (begins && !_machine.Bank.HasRegion)
        {
            Variables?.Restart();
            CollectExits();
            _costs.Clear();
            Array.Clear(_recent);
            _current = _current is null ? null : CostOf(_current.Pc);
        }
    }

    public void OnRegion(bool begins) => Settle();

    public void OnWarmedUp() => Settle();

    public void OnRunEnded() => Settle();

    public void BeforeUnseenCycles() => Settle();

    /// <summary>Those cycles have been charged by other means, so this only catches up with the totals.</summary>
    public void AfterUnseenCycles(ulong cycles, ulong instructions)
    {
        _current = null;
        Settle();
    }

    /// <summary>Blocks stay within a function, so that the order in which functions are entered is known.</summary>
    public bool AreInOneFunction(uint pc, uint other) => FunctionAt(pc) == FunctionAt(other);

    /// <summary>Call it before a block first runs.</summary>
    public void AddBlock(Block block)
    {
        _entered.TryAdd(FunctionAt(block.Entry.Pc), true);
        Exits.Add(block);
    }

    /// <summary>Call it when no block that was added will run again.</summary>
    public void ForgetBlocks()
    {
        CollectExits();
        Exits.Clear();
    }

    /// <summary>For the fast engine, after each fetch that it has played.</summary>
    /// <param name="stall">Beyond <see cref="UnloggedFetchCycles"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ChargeFetch(uint pc, int stall)
    {
        if (stall != 0 || _allMisses.Value != _chargedMisses)
        {
            ChargeAccess(pc, (ulong)stall, 0);
        }
    }

    /// <summary>For the fast engine, after each load or store that it has played.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ChargeData(uint pc, int stall)
    {
        if (stall != 0 || _allMisses.Value != _chargedMisses)
        {
            ChargeAccess(pc, 0, (ulong)stall);
        }
    }

    private InstructionCost CostOf(uint pc)
    {
        ref InstructionCost? recent = ref _recent[pc % RecentSlots];
        if (recent?.Pc != pc && !_costs.TryGetValue(pc, out recent))
        {
            recent = new InstructionCost(pc, _caches.Length);
            _costs[pc] = recent;
        }

        return recent!;
    }

    private void CollectExits() => Exits.Collect((pc, executions, bubbles) =>
    {
        InstructionCost cost = CostOf(pc);
        ulong stalls = (executions + bubbles) * (ulong)UnloggedFetchCycles;
        cost.Executions += executions;
        cost.FetchStalls += stalls;
        cost.Cycles += executions + bubbles + stalls;
    });

    private void ChargeAccess(uint pc, ulong fetchStall, ulong dataStall)
    {
        InstructionCost? cost = _machine.Bank.IsMeasuring ? CostOf(pc) : null;
        if (cost is not null)
        {
            cost.Cycles += fetchStall + dataStall;
            cost.FetchStalls += fetchStall;
            cost.DataStalls += dataStall;
        }

        ChargeMisses(cost);
    }

    // Between cycles the machine's own count is current, and knows whether the last instruction completed.
    private void Settle()
    {
        _instructions = _machine.Counters.Instructions.Value;
        _isExecuting = false;
        ChargeCurrent();
    }

    /// <summary>Charges all that has happened since the last charge to the instruction of the latest cycle.</summary>
    private void ChargeCurrent()
    {
        MemorySystem memory = _machine.Memory;
        InstructionCost? cost = _machine.Bank.IsMeasuring ? _current : null;
        if (cost is not null)
        {
            cost.Cycles += memory.Now - _charged.Cycles;
            cost.Executions += _instructions - _charged.Executions;
            cost.FetchStalls += memory.FetchStalls.Value - _charged.FetchStalls;
            cost.DataStalls += memory.DataStalls.Value - _charged.DataStalls;
        }

        _charged.Cycles = memory.Now;
        _charged.Executions = _instructions;
        _charged.FetchStalls = memory.FetchStalls.Value;
        _charged.DataStalls = memory.DataStalls.Value;
        ChargeMisses(cost);
    }

    private void ChargeMisses(InstructionCost? cost)
    {
        if (_allMisses.Value == _chargedMisses)
        {
            return;
        }

        _chargedMisses = _allMisses.Value;
        for (int cache = 0; cache < _caches.Length; cache++)
        {
            ulong misses = _caches[cache].Misses;
            cost?.Misses[cache] += misses - _charged.Misses[cache];
            _charged.Misses[cache] = misses;
        }
    }
}
