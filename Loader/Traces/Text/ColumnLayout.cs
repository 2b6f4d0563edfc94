using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces.Text;

internal enum ColumnRole
{
    Skip,
    Kind,
    Address,
    Size,
    Pc,
}

/// <param name="Radix">The base of its numbers; 0 while that is not known.</param>
internal readonly record struct Column(ColumnRole Role, int Radix = 0)
{
    public override string ToString() => Role.ToString().ToLowerInvariant() + Radix switch
    {
        2 => ":bin",
        10 => ":dec",
        16 => ":hex",
        _ => "",
    };
}

/// <summary>What each column of a text trace holds. A column's number is -1 if the trace lacks it.</summary>
internal sealed class ColumnLayout(Column[] columns)
{
    private static readonly string[] Names = ["skip", "kind", "address", "size", "pc"];

    public Column[] Columns => columns;

    public int Kind { get; } = NumberOf(columns, ColumnRole.Kind);

    public int Address { get; } = NumberOf(columns, ColumnRole.Address);

    public int Size { get; } = NumberOf(columns, ColumnRole.Size);

    public int Pc { get; } = NumberOf(columns, ColumnRole.Pc);

    /// <summary>How many fields a record has at least.</summary>
    public int Needed => Math.Max(Math.Max(Kind, Address), Math.Max(Size, Pc)) + 1;

    /// <param name="text">As in "kind address:hex size:dec".</param>
    public static ColumnLayout Parse(string text)
    {
        Column[] columns =
            Array.ConvertAll(text.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries), ParseColumn);
        foreach ((ColumnRole role, int count) in columns.CountBy(column => column.Role))
        {
            if (count > 1 && role != ColumnRole.Skip)
            {
                throw new InputException($"--columns names {Names[(int)role]} twice; write skip for one of them.");
            }
        }

        if (NumberOf(columns, ColumnRole.Address) < 0)
        {
            throw new InputException("--columns needs an address, as in \"kind address:hex size:dec\".");
        }

        return new ColumnLayout(columns);
    }

    public ColumnLayout WithRadix(int column, int radix)
    {
        Column[] changed = [.. columns];
        changed[column] = columns[column] with { Radix = radix };
        return new ColumnLayout(changed);
    }

    public override string ToString() => string.Join(' ', columns);

    private static int NumberOf(Column[] columns, ColumnRole role) =>
        Array.FindIndex(columns, column => column.Role == role);

    private static Column ParseColumn(string text)
    {
        string[] parts = text.ToLowerInvariant().Split(':', 2);
        string name = parts[0] is "_" or "-" or "*" or "ignore" ? "skip" : parts[0];
        if (Array.IndexOf(Names, name) is not (>= 0 and int role))
        {
            throw new InputException(
                $"--columns: '{parts[0]}' is no column. Choose from: kind, address, size, pc, and skip for any other.");
        }

        bool isNumber = (ColumnRole)role >= ColumnRole.Address;
        return new Column((ColumnRole)role, parts switch
        {
            [_] => 0,
            [_, "bin"] when isNumber => 2,
            [_, "dec"] when isNumber => 10,
            [_, "hex"] when isNumber => 16,
            _ => throw new InputException(
                $"--columns: cannot read '{text}'; address, size and pc may end in :hex, :dec or :bin."),
        });
    }
}
