using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary><c>.if</c> and its relatives.</summary>
internal sealed class Conditionals(SymbolScope symbols, ExpressionParser expressions)
{
    private readonly Stack<Block> _open = [];
    private readonly Dictionary<string, StatementHandler> _handlers = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>False while statements are being skipped.</summary>
    public bool IsActive => !_open.TryPeek(out Block? block) || block.IsActive;

    public int Depth => _open.Count;

    public void AddTo(Dictionary<string, StatementHandler> handlers)
    {
        AddTest(".if .ifne", ".ifeq", scanner => expressions.Number(scanner) != 0);
        AddTest(".ifgt", ".ifle", scanner => expressions.Number(scanner) > 0);
        AddTest(".iflt", ".ifge", scanner => expressions.Number(scanner) < 0);
        AddTest(".ifdef", ".ifndef .ifnotdef", scanner => symbols.IsDefined(scanner.Name()));
        AddTest(".ifb", ".ifnb", scanner => scanner.TakeRest() == "");
        AddTest(".ifc", ".ifnc", AreSameText);
        AddTest(".ifeqs", ".ifnes", AreSameString);
        _handlers[".elseif"] = (scanner, location) =>
            Decide(BeforeElse(location), scanner, operands => expressions.Number(operands) != 0);
        _handlers[".else"] = (scanner, location) =>
        {
            Block block = BeforeElse(location);
            block.HasElse = true;
            Decide(block, scanner, _ => true);
        };
        _handlers[".endif"] = (_, location) =>
        {
            Innermost(location);
            _open.Pop();
        };
        foreach ((string name, StatementHandler handler) in _handlers)
        {
            handlers.Add(name, handler);
        }
    }

    /// <summary>Whether this directive must be seen even among skipped statements.</summary>
    public bool Handles(string name) => _handlers.ContainsKey(name);

    public void CloseDownTo(int depth)
    {
        while (_open.Count > depth)
        {
            _open.Pop();
        }
    }

    public void ReportUnclosed(Diagnostics diagnostics)
    {
        foreach (Block block in _open)
        {
            diagnostics.Error(block.Start, "this condition is never closed; add '.endif'.");
        }
    }

    private static bool AreSameText(Scanner scanner) => scanner.Rest.Contains(',')
        ? scanner.TakeRest()
            .Split(',', 2, StringSplitOptions.TrimEntries)
            .DistinctBy(text => text.Trim('\''))
            .Count() == 1
        : throw scanner.Expected("two texts with a comma between them");

    private static bool AreSameString(Scanner scanner)
    {
        string first = scanner.Text();
        scanner.Expect(',');
        return first == scanner.Text();
    }

    private static void Decide(Block block, Scanner scanner, Func<Scanner, bool> test)
    {
        block.IsActive = false;
        if (block.IsDecided)
        {
            scanner.TakeRest();
        }
        else
        {
            block.IsActive = block.IsDecided = test(scanner);
        }
    }

    private void AddTest(string names, string oppositeNames, Func<Scanner, bool> test)
    {
        _handlers.AddAll(names, (scanner, location) => Decide(Open(location), scanner, test));
        _handlers.AddAll(
            oppositeNames, (scanner, location) => Decide(Open(location), scanner, operands => !test(operands)));
    }

    private Block Open(SourceLocation location)
    {
        _open.Push(new Block(location) { IsDecided = !IsActive });
        return _open.Peek();
    }

    private Block Innermost(SourceLocation location) =>
        _open.TryPeek(out Block? block)
            ? block
            : throw new StatementException(location, "there is no '.if' before this.");

    private Block BeforeElse(SourceLocation location) => Innermost(location) is { HasElse: false } block
        ? block
        : throw new StatementException(location, "this condition has had its '.else' already.");

    private sealed class Block(SourceLocation start)
    {
        public SourceLocation Start => start;

        public bool IsActive { get; set; }

        /// <summary>No later branch may be taken.</summary>
        public bool IsDecided { get; set; }

        public bool HasElse { get; set; }
    }
}
