using Spear2Emu.Common;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Loader;

namespace Spear2Emu.Cli.Debugger;

/// <summary>Reads and writes places in code and data.</summary>
internal sealed class Locations(Session session, SourceDisplays source)
{
    private ProgramImage Program => session.Program;

    public static bool IsLine(string text) => int.TryParse(text.AsSpan(text.LastIndexOf(':') + 1), out _);

    /// <summary>From <c>SYMBOL[+N]</c>, <c>FILE:LINE</c>, <c>LINE</c> or <c>*INDEX</c>.</summary>
    public uint Code(string text)
    {
        int colon = text.LastIndexOf(':');
        uint pc = text.StartsWith('*') ? Resolve(text[1..], isCode: true).Address
            : int.TryParse(text.AsSpan(colon + 1), out int line) ? OfLine(colon < 0 ? null : text[..colon], line)
            : Resolve(text, isCode: true).Address;
        return session.Machine.Code.Read(pc) != Memory.CodeMemory.NoCode
            ? pc
            : throw new InputException($"There is no instruction at {text}.");
    }

    /// <summary>
    /// From <c>SYMBOL[+N]</c>, an address, or a C expression. The size is a whole variable's if known, else 0.
    /// </summary>
    public (uint Address, uint SizeBytes) Data(string text)
    {
        string name = text.TrimStart('*', '&').Split('+')[0];
        bool isExpression = Program.Symbols.Find(name) is not { IsCode: false }
            && (name.AsSpan().ContainsAny("[.>($") || Program.Debug.Value.Variables.Any(each => each.Name == name));
        (uint address, uint size) =
            isExpression ? source.PlaceOf(text) : Resolve(text.TrimStart('*', '&'), isCode: false);
        int end = session.Machine.Data.Bytes.Length;
        return address < end
            ? (address, size)
            : throw new InputException($"{text} lies outside data memory, which ends at 0x{end - 1:x}.");
    }

    public string Describe(uint pc) => session.Names.OfCode(pc)
        + (Program.Lines.At(pc) is { } line ? $" ({Path.GetFileName(line.File)}:{line.Line})" : "");

    public string Spell(uint pc) => session.Names.Spell(pc, session.Machine.Code.Read(pc));

    private (uint Address, uint SizeBytes) Resolve(string text, bool isCode)
    {
        static uint? Number(string word) =>
            Numbers.TryParseInteger(word, out long value) && value is >= 0 and <= int.MaxValue ? (uint)value : null;
        if (Number(text) is { } address)
        {
            return (address, 0u);
        }

        string[] parts = text.Split('+', 2);
        List<Symbol> fitting = [.. Program.Symbols.All.Where(symbol => symbol.IsCode == isCode)];
        Symbol found = new SymbolTable(fitting).Find(parts[0]) ?? throw new InputException(
            $"The program has no {(isCode ? "function or label" : "variable")} '{parts[0]}'."
            + Suggestion.DidYouMean(parts[0], fitting.Select(symbol => symbol.Name)));
        return parts.Length == 1 ? (found.Address, found.Size)
            : Number(parts[1]) is { } offset ? (found.Address + offset, 0u)
            : throw new InputException($"'{parts[1]}' is not an offset; write it as in {parts[0]}+4.");
    }

    /// <summary>The first instruction of the line, or of the next line that has any.</summary>
    private uint OfLine(string? file, int line)
    {
        List<SourceLine> all = [.. Program.Lines.Entries.Where(entry => entry.Line > 0)];
        if (all.Count == 0)
        {
            throw new InputException("The program has no line numbers; give a symbol or *INDEX.");
        }

        file ??= Program.Lines.At(session.Pc)?.File
            ?? throw new InputException("The next instruction has no source file; give FILE:LINE.");
        List<SourceLine> own =
            all.FindAll(entry => entry.File == file || entry.File.EndsWith($"/{file}", StringComparison.Ordinal));
        if (own.Count == 0)
        {
            string[] files = [.. all.Select(entry => Path.GetFileName(entry.File)).Distinct()];
            throw new InputException($"The program has no code from '{file}'.{Suggestion.WithChoices(file, files)}");
        }

        return own.Where(entry => entry.Line >= line).MinBy(entry => (entry.Line, entry.Start))?.Start
            ?? throw new InputException($"{file} has no code at or after line {line}.");
    }
}
