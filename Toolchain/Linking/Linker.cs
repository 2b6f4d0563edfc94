using Spear2Emu.Common;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain.Assembling;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Linking;

/// <summary>Joins assembled files into a program. It runs even after errors, to find the rest of them.</summary>
internal sealed class Linker(List<ObjectFile> objects, AssemblerOptions options, Diagnostics diagnostics)
{
    private const string Stack = "__stack";

    private readonly SymbolResolver _symbols = new(diagnostics);
    private readonly LinkContext _context = new(options.Width, diagnostics);

    private long StackTop => options.DataSizeBytes ?? (options.Width == 16 ? 32u << 10 : 16u << 20);

    public LinkedProgram Link()
    {
        objects.ForEach(file => _symbols.Add(file.Symbols));
        ObjectSymbol? start = _symbols.Export("_start") ?? AddStartUp();
        _symbols.Export(Stack);

        var layout = new Layout(OrderSections(start), _context);
        bool stackIsOurs = _symbols.Provide(Stack, () => StackTop);
        _symbols.Provide("__bss_start", () => layout.ZeroedStart);
        _symbols.Provide("_end", () => layout.DataEnd);
        _symbols.Resolve();
        layout.Settle();

        List<OutputSection> sections = new SectionWriter(_context).Write([.. layout.Code, .. layout.Data]);
        List<Symbol> symbols = [.. _symbols.Defined.Select(Describe).OfType<Symbol>()];
        CheckStack(layout, stackIsOurs);
        diagnostics.ThrowIfFailed();
        List<SourceLine> lines = SectionWriter.Lines(layout.Code);
        return new LinkedProgram(options.Width, Entry(start, layout), sections, symbols, lines, diagnostics.Warnings);
    }

    // Follows the original start-up code, but leaves out the clearing of memory and registers: they start as zero.
    private ObjectSymbol? AddStartUp()
    {
        if (_symbols.Export("main") is not { } main)
        {
            return null;
        }

        if (main.Definition is Position { Fragment.Section.Kind: not SectionKind.Code })
        {
            throw diagnostics.Fatal(main.DefinedAt!, "'main' is in a data section; put '.text' before it.");
        }

        string store = options.Width == 16 ? "sth" : "stw";
        string text = $"""
            .global _start
            .type _start, @function
            _start: la r13, {Stack}
                    ldli r14, -16 | {store} r13, r14    ; frame pointer Y
                    ldli r14, -12 | {store} r13, r14    ; frame pointer Z
                    call main
                    mov r1, r0
                    halt
            .size _start, . - _start
            """;
        objects.Insert(
            0, FileAssembler.Assemble(new SourceFile("start-up", text) { IsGenerated = true }, options, diagnostics));
        _symbols.Add(objects[0].Symbols);
        return _symbols.Export("_start");
    }

    private List<Section> OrderSections(ObjectSymbol? start)
    {
        Section? first = (start?.Definition as Position)?.Fragment.Section;
        ILookup<bool, Section> byMovability = objects
            .SelectMany(file => file.Sections)
            .Where(section => section.Kind != SectionKind.Discarded && !_symbols.UnusedCommons.Contains(section))
            .OrderBy(section => section != first)
            .ToLookup(section => section is { Kind: SectionKind.Code, FixedAddress: null });
        List<Section> movable = [.. byMovability[true]];
        List<Section> ordered = [.. options.OrderCode?.Invoke(movable) ?? movable];
        return ordered.Count == movable.Count && ordered.ToHashSet().SetEquals(movable)
            ? [.. ordered, .. byMovability[false]]
            : throw new InvalidOperationException("OrderCode must return each section once.");
    }

    private uint Entry(ObjectSymbol? start, Layout layout)
    {
        List<Section> code = [.. layout.Code.Where(section => section.End > section.Address)];
        if (code.Count == 0)
        {
            throw new InputException($"{string.Join(", ", objects.Select(file => file.Name))}: "
                + "there are no instructions to run; they belong after '.text'.");
        }

        if (start is null)
        {
            return (uint)(objects.SelectMany(file => file.Sections).First(code.ToHashSet().Contains).Address / 2);
        }

        return start.Evaluate(_context.Pass) is { Data: 0, Number: var address }
            && address % 2 == 0
            && code.Exists(section => address >= section.Address && address < section.End)
                ? (uint)(address / 2)
                : throw diagnostics.Fatal(start.DefinedAt!, "'_start' must be the label of an instruction in '.text'.");
    }

    private void CheckStack(Layout layout, bool stackIsOurs)
    {
        if (stackIsOurs && layout.DataEnd > StackTop)
        {
            diagnostics.Error(
                layout.Data[^1].Location, $"the data ends at {layout.DataEnd}, above the stack at {StackTop}; "
                + $"run with a larger memory.data-size, or define '{Stack}'.");
        }

        if (!_symbols.IsMentioned(Stack) && objects.Find(file => file.FirstPush is not null) is { } pusher)
        {
            diagnostics.Warning(pusher.FirstPush!, "nothing seems to set up a stack; call the entry 'main', "
                + $"or store '{Stack}' in frame pointer Z (address -12).");
        }
    }

    private Symbol? Describe(ObjectSymbol symbol)
    {
        try
        {
            if (symbol.IsTemporary
                || symbol.Definition is Position { Fragment.Section.Kind: SectionKind.Discarded }
                || symbol.Evaluate(_context.Pass) is not { } value)
            {
                return null;
            }

            long size = symbol.Size?.Evaluate(_context.Pass)?.Number ?? 0;
            (SymbolKind kind, int unitBytes) = value switch
            {
                { IsCodeAddress: true } => (symbol.IsFunction ? SymbolKind.Function : SymbolKind.Label, 2),
                { Data: 1 } => (SymbolKind.Data, 1),
                _ => (SymbolKind.Constant, 1),
            };
            bool isGlobal = symbol.Binding != Binding.Local;
            return new Symbol(symbol.Name, kind, (uint)(value.Number / unitBytes), (uint)(size / unitBytes), isGlobal);
        }
        catch (ArithmeticException error)
        {
            diagnostics.Error(symbol.DefinedAt!, error.Message);
            return null;
        }
    }
}
