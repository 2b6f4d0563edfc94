using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>The symbols of the file being assembled.</summary>
internal sealed class SymbolScope
{
    private readonly Dictionary<string, ObjectSymbol> _byName = [];
    private readonly HashSet<ObjectSymbol> _variables = [];
    private readonly Dictionary<string, ObjectSymbol> _previousNumbered = [];
    private readonly Dictionary<string, ObjectSymbol> _nextNumbered = [];

    /// <summary>The latest symbol of each name, and the numbered labels that were asked for but never came.</summary>
    public List<ObjectSymbol> All => [.. _byName.Values, .. _nextNumbered.Values];

    public ObjectSymbol this[string name] =>
        _byName.TryGetValue(name, out ObjectSymbol? symbol) ? symbol : _byName[name] = new ObjectSymbol(name);

    public bool IsDefined(string name) => _byName.GetValueOrDefault(name)?.Definition is not null;

    public void DefineLabel(string name, Position position, SourceLocation location)
    {
        if (!char.IsAsciiDigit(name[0]))
        {
            Define(name, position, location);
            return;
        }

        if (!name.All(char.IsAsciiDigit))
        {
            throw new StatementException(location, $"'{name}' is no label: a name cannot start with a digit.");
        }

        ObjectSymbol label = _nextNumbered.Remove(name, out ObjectSymbol? awaited) ? awaited : new ObjectSymbol(name);
        label.Definition = position;
        _previousNumbered[name] = label;
    }

    public ObjectSymbol Define(string name, Expression value, SourceLocation location)
    {
        ObjectSymbol symbol = this[name];
        if (symbol.Definition is not null)
        {
            throw new StatementException(location, $"'{name}' is already defined at {symbol.DefinedAt}.");
        }

        (symbol.Definition, symbol.DefinedAt) = (value, location);
        return symbol;
    }

    /// <summary>Defines a symbol that may get another value later. Earlier uses keep the value that they saw.</summary>
    public void Assign(string name, Expression value, SourceLocation location)
    {
        if (_variables.Remove(this[name]))
        {
            _byName[name] = new ObjectSymbol(name) { Binding = this[name].Binding };
        }

        _variables.Add(Define(name, value, location));
    }

    /// <summary>The label that <c>1b</c> or <c>1f</c> means.</summary>
    public ObjectSymbol Numbered(string number, bool isForward, SourceLocation location)
    {
        if (!isForward)
        {
            return _previousNumbered.GetValueOrDefault(number)
                ?? throw new StatementException(location, $"there is no label '{number}:' before this '{number}b'.");
        }

        return _nextNumbered.TryGetValue(number, out ObjectSymbol? awaited)
            ? awaited
            : _nextNumbered[number] = new ObjectSymbol(number) { FirstUse = location };
    }
}
