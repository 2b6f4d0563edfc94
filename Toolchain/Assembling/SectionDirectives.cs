using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>The directives that choose the current section and fix its address.</summary>
internal sealed class SectionDirectives(ObjectBuilder builder, ExpressionParser expressions)
{
    private readonly Stack<(Section Current, Section Previous)> _pushed = [];
    private Section _previous = builder.Current;

    public void AddTo(Dictionary<string, StatementHandler> handlers)
    {
        foreach (string name in new[] { ".text", ".rodata", ".data", ".bss" })
        {
            handlers[name] = (scanner, location) => SwitchTo(
                builder.SectionNamed(
                    name, KindOf(name, null), scanner.AtEnd ? 0 : expressions.Number(scanner), location));
        }

        handlers[".section"] = Named;
        handlers[".subsection"] = (scanner, location) => SwitchTo(
            builder.SectionNamed(builder.Current.Name, builder.Current.Kind, expressions.Number(scanner), location));
        handlers[".previous"] = (_, _) => SwitchTo(_previous);
        handlers[".pushsection"] = (scanner, location) =>
        {
            _pushed.Push((builder.Current, _previous));
            Named(scanner, location);
        };
        handlers[".popsection"] = (_, location) => (builder.Current, _previous) = _pushed.Count > 0
            ? _pushed.Pop()
            : throw new StatementException(location, "'.popsection' has no '.pushsection' before it.");
        handlers[".address"] = FixAddress;
    }

    private static SectionKind KindOf(string name, string? flags) => name.Split('.') switch
    {
        _ when flags?.Contains('x') == true => SectionKind.Code,
        ["", "text" or "init" or "fini", ..] => SectionKind.Code,
        ["", "rodata", ..] => SectionKind.ReadOnly,
        ["", "data" or "sdata", ..] => SectionKind.Data,
        ["", "bss" or "sbss", ..] => SectionKind.Zeroed,
        ["", "comment" or "note" or "stab" or "stabstr", ..] => SectionKind.Discarded,
        _ when name.StartsWith(".debug", StringComparison.Ordinal) => SectionKind.Discarded,
        _ => flags is null || flags.Contains('w') ? SectionKind.Data : SectionKind.ReadOnly,
    };

    private void Named(Scanner scanner, SourceLocation location)
    {
        bool isQuoted = scanner.Peek() == '"';
        string name = isQuoted ? scanner.Text() : scanner.Name();
        while (!isQuoted && scanner.Take('-'))
        {
            name += "-" + scanner.Word();
        }

        SectionKind kind = KindOf(name, scanner.Take(',') ? scanner.Text() : null);
        bool isZeroed = scanner.Take(',') && scanner.TakeRest().Contains("nobits");
        SwitchTo(builder.SectionNamed(name, isZeroed ? SectionKind.Zeroed : kind, 0, location));
    }

    private void SwitchTo(Section section) => (_previous, builder.Current) = (builder.Current, section);

    private void FixAddress(Scanner scanner, SourceLocation location)
    {
        Section section = builder.Current;
        long address = expressions.Number(scanner, 0, uint.MaxValue);
        if (!section.IsEmpty || section.FixedAddress is not null)
        {
            throw new StatementException(location, "'.address' must come first in its section; "
                + "start another with '.section', or move on within this one with '.org'.");
        }

        section.FixedAddress = section.Kind != SectionKind.Code || address % 2 == 0
            ? address
            : throw new StatementException(location, "'.address' counts bytes, so it must be even in a code section.");
    }
}
