using System.Runtime.CompilerServices;
using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>Something that holds addresses: a variable, the heap, a function's stack, or a function's code.</summary>
internal sealed class Holder(string name, int caches)
{
    public string Name => name;

    public ulong Reads { get; set; }

    public ulong Writes { get; set; }

    /// <summary>One figure for each cache of the hierarchy.</summary>
    public ulong[] Misses { get; } = new ulong[caches];
}

/// <summary>Finds the holder of the address that an instruction uses.</summary>
internal sealed class VariableMap
{
    private const uint MostStackBytes = 8 << 20;
    private const int RecentSlots = 4096;

    private readonly SymbolTable _symbols;
    private readonly int _caches;
    private readonly uint _heapStart;
    private readonly uint _stackStart;

    // Variables are told apart by their symbols, since two files may each have a static one of the same name.
    private readonly Dictionary<object, Holder> _holders = [];

    // An instruction nearly always uses the variable that it used last.
    private readonly Range[] _recent = new Range[RecentSlots];

    public VariableMap(SymbolTable symbols, uint dataBytes, int caches)
    {
        _symbols = symbols;
        _caches = caches;

        // Heap and stack grow towards each other through the memory that follows the program's data.
        _heapStart = Math.Min(symbols.Find("_end")?.Address ?? dataBytes, dataBytes);
        _stackStart = dataBytes - Math.Min(MostStackBytes, (dataBytes - _heapStart) / 2);
    }

    public IEnumerable<Holder> Holders => _holders.Values;

    /// <param name="pc">The index of the instruction that uses the address.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Holder OfData(uint address, uint pc)
    {
        ref Range recent = ref _recent[pc % RecentSlots];
        if (recent.Pc != pc || address - recent.Start >= recent.Bytes)
        {
            recent = Find(address, pc);
        }

        return recent.Holder;
    }

    public Holder OfCode(uint pc) => Named($"code of {FunctionName(pc)}");

    private Range Find(uint address, uint pc)
    {
        if (address >= _stackStart)
        {
            return new Range(pc, _stackStart, uint.MaxValue - _stackStart, Named($"stack of {FunctionName(pc)}"));
        }

        if (address >= _heapStart)
        {
            return new Range(pc, _heapStart, _stackStart - _heapStart, Named("heap"));
        }

        if (_symbols.VariableAt(address) is not { } variable)
        {
            return new Range(pc, address, 1, Named("unnamed data"));
        }

        // A label without a size reaches to the next one, and another symbol may begin inside a variable.
        bool isWhole = variable.Size > 0 && _symbols.VariableAt(variable.Address + variable.Size - 1) == variable;
        Holder holder = HolderOf(variable, variable.Name);
        return isWhole ? new Range(pc, variable.Address, variable.Size, holder) : new Range(pc, address, 1, holder);
    }

    private string FunctionName(uint pc) => _symbols.FunctionAt(pc)?.Name ?? Profiler.NoFunction;

    // The brackets keep these names apart from any in the program.
    private Holder Named(string name) => HolderOf(name, $"({name})");

    private Holder HolderOf(object key, string name)
    {
        if (!_holders.TryGetValue(key, out Holder? holder))
        {
            holder = new Holder(name, _caches);
            _holders[key] = holder;
        }

        return holder;
    }

    private readonly record struct Range(uint Pc, uint Start, uint Bytes, Holder Holder);
}
