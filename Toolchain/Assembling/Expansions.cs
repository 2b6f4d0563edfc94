using Spear2Emu.Common;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>The directives that bring in more text: macros, repetitions and includes.</summary>
internal sealed class Expansions(
    StatementStream stream,
    Conditionals conditionals,
    ObjectBuilder builder,
    ExpressionParser expressions,
    IIncludeSource? includes)
{
    private static readonly string[] Repetitions = [".rept", ".irp", ".irpc"];

    private readonly Dictionary<string, Macro> _macros = new(StringComparer.OrdinalIgnoreCase);
    private int _macrosExpanded;

    public IEnumerable<string> MacroNames => _macros.Keys;

    public void AddTo(Dictionary<string, StatementHandler> handlers)
    {
        handlers[".macro"] = Define;
        handlers[".purgem"] = Purge;
        handlers[".exitm"] = (_, location) => stream.ExitMacro(location);
        handlers[".rept"] = Repeat;
        handlers[".irp"] = (scanner, location) => Iterate(scanner, location, byCharacter: false);
        handlers[".irpc"] = (scanner, location) => Iterate(scanner, location, byCharacter: true);
        handlers.AddAll(
            ".endm .endr", (_, location) => throw new StatementException(location, "no block is open here."));
        handlers[".include"] = Include;
        handlers[".incbin"] = IncludeBytes;
        handlers[".end"] = (_, _) => stream.End();
    }

    public bool TryExpandMacro(string name, Scanner arguments, SourceLocation location)
    {
        if (!_macros.TryGetValue(name, out Macro? macro))
        {
            return false;
        }

        Dictionary<string, string> values = macro.Bind(arguments, location);
        values["@"] = $"{_macrosExpanded++}";
        int depth = conditionals.Depth;
        stream.Insert(
            macro.Body.Select(statement =>
                Macro.Substitute(statement with { Location = statement.Location with { Caller = location } }, values)),
            location,
            onExit: () => conditionals.CloseDownTo(depth));
        return true;
    }

    private void Define(Scanner scanner, SourceLocation location)
    {
        var macro = new Macro(scanner, stream.TakeBlock([".macro"], ".endm", location));
        if (!_macros.TryAdd(macro.Name, macro))
        {
            throw new StatementException(location, $"the macro '{macro.Name}' exists already; '.purgem' removes it.");
        }
    }

    private void Purge(Scanner scanner, SourceLocation location)
    {
        string name = scanner.Name();
        if (!_macros.Remove(name))
        {
            throw new StatementException(location, $"there is no macro '{name}'.");
        }
    }

    private void Repeat(Scanner scanner, SourceLocation location)
    {
        List<Statement> body = stream.TakeBlock(Repetitions, ".endr", location);
        int count = (int)expressions.Number(scanner, 0, StatementStream.MaxExpandedStatements);
        stream.Insert(Enumerable.Repeat(body, body.Count == 0 ? 0 : count).SelectMany(copy => copy), location);
    }

    private void Iterate(Scanner scanner, SourceLocation location, bool byCharacter)
    {
        List<Statement> body = stream.TakeBlock(Repetitions, ".endr", location);
        string name = scanner.Name();
        List<string> items = [];
        for (scanner.Take(','); !scanner.AtEnd; scanner.Take(','))
        {
            string argument = Macro.Argument(scanner);
            items.AddRange(byCharacter ? argument.Select(character => $"{character}") : [argument]);
        }

        stream.Insert(
            items.DefaultIfEmpty("").SelectMany(item =>
                body.Select(statement => Macro.Substitute(statement, new() { [name] = item }))),
            location);
    }

    private void Include(Scanner scanner, SourceLocation location)
    {
        SourceFile file =
            Read(scanner, location, (path, bytes) => new SourceFile(path, InputFile.DecodeText(bytes, path)));
        stream.Charge(file.Text.Length, location);
        stream.Insert(new StatementSplitter(file, builder.Diagnostics).Split(), location);
    }

    private void IncludeBytes(Scanner scanner, SourceLocation location)
    {
        byte[] content = Read(scanner, location, (_, bytes) => bytes);
        stream.Charge(content.Length, location);
        int skip = (int)(expressions.OptionalNumber(scanner, 0, content.Length) ?? 0);
        int count = (int)(expressions.OptionalNumber(scanner, 0, content.Length - skip) ?? content.Length - skip);
        builder.EmitBytes(content.AsSpan(skip, count), location);
    }

    private T Read<T>(Scanner scanner, SourceLocation location, Func<string, byte[], T> decode)
    {
        string name = scanner.Text();
        try
        {
            (string path, byte[] content) = includes is null
                ? throw new StatementException(location, "files cannot be included here; paste their text instead.")
                : includes.Find(name, location.File)
                    ?? throw new StatementException(location, $"cannot find '{name}'; name its directory with -I.");
            return decode(path, content);
        }
        catch (InputException error)
        {
            throw new StatementException(location, error.Message);
        }
    }
}
