using Spear2Emu.Caches;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Results;

/// <summary>What one function cost by itself, without those that it called.</summary>
/// <param name="Misses">One figure for each cache of the hierarchy.</param>
internal sealed record FunctionProfile(
    string Name, ulong Cycles, ulong Instructions, ulong FetchStalls, ulong DataStalls, ulong[] Misses);

/// <summary>
/// Charges each cycle, with the freeze and the misses that it causes, to the function of the instruction in execute.
/// A jump's bubbles go to its target, whose code they fetch.
/// </summary>
internal sealed class Profiler : IRunObserver
{
    private const string NoFunction = "(no symbol)";
    private const int FixedColumns = 4;

    private readonly Machine _machine;
    private readonly SymbolTable _symbols;
    private readonly Cache[] _caches;
    private readonly Dictionary<Symbol, ulong[]> _totals = [];
    private readonly Dictionary<uint, ulong[]> _totalsByPc = [];
    private readonly Symbol _unknown = new(NoFunction, SymbolKind.Label, 0);
    private readonly ulong[] _charged;
    private ulong[]? _current;
    private ulong _instructions;
    private bool _isExecuting;

    public Profiler(Machine machine, SymbolTable symbols)
    {
        (_machine, _symbols, _caches) = (machine, symbols, [.. machine.Memory.Hierarchy.Caches]);
        _charged = new ulong[FixedColumns + _caches.Length];
    }

    /// <summary>The costliest first.</summary>
    public List<FunctionProfile> Functions =>
    [
        .. _totals
            .Where(entry => entry.Value[0] > 0)
            .Select(entry => new FunctionProfile(
                entry.Key.Name, entry.Value[0], entry.Value[1], entry.Value[2], entry.Value[3],
                entry.Value[FixedColumns..]))
            .OrderByDescending(function => function.Cycles),
    ];

    public void OnCycle(uint fetchPc, uint pc, bool executes)
    {
        _instructions += _isExecuting ? 1UL : 0;
        _isExecuting = false;
        if (!_totalsByPc.TryGetValue(pc, out ulong[]? totals))
        {
            Symbol function = _symbols.FunctionAt(pc) ?? _unknown;
            _totals.TryAdd(function, new ulong[_charged.Length]);
            _totalsByPc[pc] = totals = _totals[function];
        }

        if (totals != _current)
        {
            Charge();
            _current = totals;
        }

        _isExecuting = executes;
    }

    public void OnMark(bool begins)
    {
        Charge();
        if (begins && !_machine.Bank.HasRegion)
        {
            _totals.Values.ToList().ForEach(totals => Array.Clear(totals));
        }
    }

    public void OnRegion(bool begins) => Settle();

    public void OnWarmedUp() => Settle();

    public void OnRunEnded() => Settle();

    public List<Table> Describe() => Functions.ConvertAll(function =>
    {
        Table misses = [];
        for (int i = 0; i < _caches.Length; i++)
        {
            misses[_caches[i].Name] = function.Misses[i];
        }

        return new Table
        {
            ["function"] = function.Name,
            ["cycles"] = function.Cycles,
            ["instructions"] = function.Instructions,
            ["stalls"] = new Table { ["fetch"] = function.FetchStalls, ["data"] = function.DataStalls },
            ["misses"] = misses,
        };
    });

    // Between cycles the machine's own count is current, and knows whether the last instruction completed.
    private void Settle()
    {
        (_instructions, _isExecuting) = (_machine.Counters.Instructions.Value, false);
        Charge();
    }

    private void Charge()
    {
        MemorySystem memory = _machine.Memory;
        Charge(0, memory.Now);
        Charge(1, _instructions);
        Charge(2, memory.FetchStalls.Value);
        Charge(3, memory.DataStalls.Value);
        for (int i = 0; i < _caches.Length; i++)
        {
            Charge(FixedColumns + i, _caches[i].Counters.Misses);
        }
    }

    private void Charge(int column, ulong total)
    {
        if (_current is not null && _machine.Bank.IsMeasuring)
        {
            _current[column] += total - _charged[column];
        }

        _charged[column] = total;
    }
}
