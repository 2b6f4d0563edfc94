using Spear2Emu.Common;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Loader;

namespace Spear2Emu.Emulator.Regions;

/// <summary>
/// Bounds the statistics to one function and all that it calls, by watching the program counter between cycles. The
/// program is not changed, so neither are its cycles. As in a profile, a jump's bubbles belong to its target: the
/// region has those of the call, which fetch the function's first instructions, and not those of the return.
/// </summary>
internal sealed class FunctionRegion
{
    // Compiled code keeps its stack pointer in FPZ.
    private const int StackPointer = 3;

    private readonly Machine _machine;
    private readonly SymbolTable _symbols;
    private readonly HashSet<uint> _entries;
    private readonly Symbol? _longJump;
    private readonly uint[] _registers = new uint[16];
    private uint? _returnAddress;
    private uint _stackAtEntry;
    private bool _isInLongJump;

    public FunctionRegion(Machine machine, SymbolTable symbols, string name)
    {
        _machine = machine;
        _symbols = symbols;
        Name = name;
        _entries = [.. Find(symbols, name).Select(function => function.Address)];
        _longJump = symbols.Find("longjmp") is { Kind: SymbolKind.Function } found ? found : null;
        machine.Breakpoints.UnionWith(_entries);
        if (_longJump is not null)
        {
            machine.Breakpoints.Add(_longJump.Address);
        }

        machine.Bank.Mark(begins: false);
    }

    public string Name { get; }

    public bool IsInside { get; private set; }

    public bool WasReached { get; private set; }

    /// <summary>Whether every cycle has to be watched for now, so that no block may run.</summary>
    public bool NeedsEveryCycle => _isInLongJump;

    /// <summary>The functions of a name, with the copies that gcc specialises, such as NAME.constprop.0.</summary>
    /// <exception cref="InputException">There is none.</exception>
    public static List<Symbol> Find(SymbolTable symbols, string name)
    {
        List<Symbol> found = [.. symbols.All.Where(symbol => symbol.IsCode && SourceName(symbol) == name)];
        if (found.Count > 0)
        {
            return found;
        }

        if (!symbols.All.Any(symbol => symbol.IsCode))
        {
            throw new InputException($"the region '{name}' cannot be found, as the program has no symbols.");
        }

        throw new InputException(
            $"the region '{name}' is no function of the program: the name is absent, or the compiler has inlined the "
            + "function. To keep it, declare it __attribute__((noinline)) or compile with -fno-inline."
            + Suggestion.DidYouMean(name, symbols.Functions.Select(SourceName)));

        string SourceName(Symbol symbol) => symbol.Name == name ? name : symbol.Name.Split('.')[0];
    }

    /// <summary>Call it between any two cycles that the pipeline runs, and when the fast engine hands back.</summary>
    public void Watch(PipelineEngine pipeline)
    {
        uint pc = pipeline.Pc;
        if (IsInside && HasLeft(pc))
        {
            Switch(isInside: false);
        }

        if (!IsInside && _entries.Contains(pc))
        {
            Enter(pipeline);
        }
    }

    private void Enter(PipelineEngine pipeline)
    {
        pipeline.CopyRegistersTo(_registers);
        uint link = _registers[Instruction.LinkRegister];

        // A function that was not called, such as the program's entry, has no place to return to.
        _returnAddress = _symbols.FunctionAt(link) == _symbols.FunctionAt(pipeline.Pc) ? null : link;
        _stackAtEntry = _machine.Control.FramePointers[StackPointer];
        if (_returnAddress is { } address && _machine.Breakpoints.Add(address))
        {
            _machine.Code.MarkStale();
        }

        WasReached = true;
        Switch(isInside: true);
    }

    private bool HasLeft(uint pc)
    {
        bool hasJustLongJumped = _isInLongJump;
        _isInLongJump = _longJump is not null && (_isInLongJump
            ? _symbols.FunctionAt(pc)?.Address == _longJump.Address
            : pc == _longJump.Address);
        hasJustLongJumped &= !_isInLongJump;

        // In a recursion through the caller, the same return address is reached with a deeper stack.
        return (pc == _returnAddress || hasJustLongJumped)
            && _machine.Control.FramePointers[StackPointer] >= _stackAtEntry;
    }

    private void Switch(bool isInside)
    {
        IsInside = isInside;
        _machine.Observer?.OnRegion(isInside);
        _machine.Bank.Mark(isInside);
    }
}
