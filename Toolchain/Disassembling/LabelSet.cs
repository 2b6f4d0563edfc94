using Spear2Emu.Loader;

namespace Spear2Emu.Toolchain.Disassembling;

/// <summary>
/// The labels of a disassembly, under names that are valid and distinct even where the symbols' are not.
/// </summary>
internal sealed class LabelSet
{
    private readonly Dictionary<(bool IsCode, long Address), List<Symbol>> _byPlace = [];
    private readonly HashSet<string> _names = ["."];

    public Symbol Add(Symbol symbol)
    {
        string stem = string.Concat(
            symbol.Name.Select(each => char.IsAsciiLetterOrDigit(each) || each is '.' or '$' ? each : '_'));
        stem = stem is "" or [>= '0' and <= '9', ..] ? $"_{stem}" : stem;
        string name = stem;
        while (!_names.Add(name))
        {
            name = $"{name}.{_names.Count}";
        }

        symbol = symbol with { Name = name };
        _byPlace.TryAdd((symbol.IsCode, symbol.Address), []);
        _byPlace[(symbol.IsCode, symbol.Address)].Add(symbol);
        return symbol;
    }

    public IReadOnlyList<Symbol> At(bool isCode, long address) => _byPlace.GetValueOrDefault((isCode, address)) ?? [];

    /// <summary>The data addresses that have labels, in rising order.</summary>
    public SortedSet<long> DataAddresses() =>
        [.. _byPlace.Keys.Where(place => !place.IsCode).Select(place => place.Address)];
}
