using Spear2Emu.Common;
using Spear2Emu.Toolchain.Assembling;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Linking;

/// <summary>Chooses one definition for each name that files share, and points every use at it.</summary>
internal sealed class SymbolResolver(Diagnostics diagnostics)
{
    private readonly List<ObjectSymbol> _all = [];
    private readonly Dictionary<string, ObjectSymbol> _shared = [];

    /// <summary>The space of <c>.comm</c> symbols that lost to another definition.</summary>
    public HashSet<Section> UnusedCommons { get; } = [];

    public IEnumerable<ObjectSymbol> Defined => _all.Where(symbol => symbol is { DefinedAt: not null, Import: null });

    public void Add(IEnumerable<ObjectSymbol> symbols)
    {
        foreach (ObjectSymbol symbol in symbols)
        {
            _all.Add(symbol);
            if (symbol is { Definition: not null, Binding: not Binding.Local } && !_shared.TryAdd(symbol.Name, symbol))
            {
                _shared[symbol.Name] = Stronger(_shared[symbol.Name], symbol);
            }
        }
    }

    /// <summary>The global of that name, or else the first local, which then becomes global.</summary>
    public ObjectSymbol? Export(string name)
    {
        if (!_shared.ContainsKey(name) && Defined.FirstOrDefault(symbol => symbol.Name == name) is { } local)
        {
            local.Binding = Binding.Global;
            _shared[name] = local;
        }

        return _shared.GetValueOrDefault(name);
    }

    /// <summary>Defines an address if a file uses the name and none defines it. True if so.</summary>
    public bool Provide(string name, Func<long> address)
    {
        if (_shared.ContainsKey(name) || _all.Find(symbol => symbol.Name == name && IsMissing(symbol)) is not { } use)
        {
            return false;
        }

        var definition = new ProvidedAddress(address);
        Add([new(name) { Binding = Binding.Global, Definition = definition, DefinedAt = use.FirstUse }]);
        return true;
    }

    public bool IsMentioned(string name) => _all.Exists(symbol => symbol.Name == name);

    public void Resolve()
    {
        foreach (ObjectSymbol symbol in
            _all.Where(symbol => symbol.Definition is null || symbol.Binding != Binding.Local))
        {
            if (_shared.TryGetValue(symbol.Name, out ObjectSymbol? chosen))
            {
                symbol.Import = chosen == symbol ? null : chosen;
            }
            else if (symbol.Binding == Binding.Weak)
            {
                symbol.Import = new ObjectSymbol(symbol.Name) { Definition = new Constant(0) };
            }
            else if (IsMissing(symbol))
            {
                diagnostics.Error(symbol.FirstUse!, Undefined(symbol.Name));
            }
        }
    }

    private static bool IsMissing(ObjectSymbol symbol) => symbol is { Definition: null, FirstUse: not null };

    private static Section SpaceOf(ObjectSymbol common) => ((Position)common.Definition!).Fragment.Section;

    private static long SizeOf(ObjectSymbol common) => SpaceOf(common).Fragments[0].Tail!.Size;

    private ObjectSymbol Stronger(ObjectSymbol first, ObjectSymbol second)
    {
        bool secondWins = second.Binding > first.Binding;
        if (first.Binding == Binding.Global && second.Binding == Binding.Global)
        {
            diagnostics.Error(
                second.DefinedAt!, $"the global '{second.Name}' is already defined at {first.DefinedAt}.");
        }
        else if (first.Binding == Binding.Common && second.Binding == Binding.Common)
        {
            secondWins = SizeOf(second) > SizeOf(first);
            SpaceOf(first).Alignment =
                SpaceOf(second).Alignment = Math.Max(SpaceOf(first).Alignment, SpaceOf(second).Alignment);
        }

        if ((secondWins ? first : second) is { Binding: Binding.Common } loser)
        {
            UnusedCommons.Add(SpaceOf(loser));
        }

        return secondWins ? second : first;
    }

    private string Undefined(string name)
    {
        if (char.IsAsciiDigit(name[0]))
        {
            return $"there is no label '{name}:' after this '{name}f'.";
        }

        if (InstructionParser.RegisterNumber(name) is not null)
        {
            return $"expected a number or a symbol, not the register '{name}'.";
        }

        return Defined.FirstOrDefault(symbol => symbol.Name == name) is { } local
            ? $"'{name}' is local to {local.DefinedAt!.File}; add '.global {name}' there."
            : $"undefined symbol '{name}'.{Suggestion.DidYouMean(name, Defined.Select(symbol => symbol.Name))}";
    }
}
