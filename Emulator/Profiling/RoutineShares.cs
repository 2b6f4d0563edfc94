using System.Text.RegularExpressions;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Emulator.Profiling;

/// <summary>
/// The shares of a C program's cycles, from 0 to 1, that go to the routines which stand in for hardware and for an
/// operating system. Functions are known by name, and each cycle counts once: the products inside a floating-point
/// multiplication count as multiply.
/// </summary>
internal sealed partial class RoutineShares
{
    public RoutineShares(IReadOnlyList<FunctionProfile> functions)
    {
        double allCycles = Math.Max(1, functions.Sum(function => (double)function.Cycles));

        // gcc names its copies of a function like "name.constprop.0".
        double ShareOf(Regex names) => functions
            .Where(function => names.IsMatch(function.Name.Split('.')[0]))
            .Sum(function => (double)function.Cycles) / allCycles;

        Multiply = ShareOf(MultiplyNames());
        Divide = ShareOf(DivideNames());
        SoftFloat = ShareOf(SoftFloatNames());
        InputOutput = ShareOf(InputOutputNames());
    }

    public double Multiply { get; }

    public double Divide { get; }

    public double SoftFloat { get; }

    public double InputOutput { get; }

    public double Total => Multiply + Divide + SoftFloat + InputOutput;

    /// <summary>Whether a function stands in for a multiplier, a divider or a floating-point unit.</summary>
    public static bool IsArithmetic(string function) =>
        function.StartsWith("__", StringComparison.Ordinal) && function.Split('.')[0] is var name
        && (MultiplyNames().IsMatch(name) || DivideNames().IsMatch(name) || SoftFloatNames().IsMatch(name));

    public Table Describe() => new()
    {
        ["multiply"] = Multiply,
        ["divide"] = Divide,
        ["soft_float"] = SoftFloat,
        ["io"] = InputOutput,
        ["total"] = Total,
    };

    public override string ToString() =>
        $"multiply {100 * Multiply:F1}%, divide {100 * Divide:F1}%, soft-float {100 * SoftFloat:F1}%, "
        + $"I/O {100 * InputOutput:F1}%; together {100 * Total:F1}%";

    [GeneratedRegex(@"^__(spear2_multiply\w*|mulv?[sd]i3)$")]
    private static partial Regex MultiplyNames();

    [GeneratedRegex(@"^__(spear2_divide\w*|u?(div|mod|divmod)[sd]i[34])$")]
    private static partial Regex DivideNames();

    [GeneratedRegex("""
        ^__( (add|sub|mul|div|neg|eq|ne|lt|le|gt|ge|cmp|unord|powi) [sdt][fc] [23]
           | (extend|trunc) [sdt]f [sdt]f 2
           | fix(uns)? [sdt]f [sd]i
           | float(un)? [sd]i [sdt]f )$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex SoftFloatNames();

    // The last line has the inner functions of programs that release 0.2.0 built.
    [GeneratedRegex("""
        ^( __io_\w+ | v?(f|s|sn|as|d)?printf | v?[fs]?scanf | f?(get|put)[cs] | (get|put)(char|w) | ungetc
         | getline | getdelim | f?(open|close|read|write) | f(d|re|mem)open | [fl]seeko? | ftello? | f[gs]etpos | rewind
         | fflush | feof | ferror | clearerr | fileno | setv?buf | perror
         | __(bufio_\w+|spear2_(read|write|close)|wrap_f\w+|[dfi]_vf(print|scan)f|file_str_\w+|ultoa_invert|dtoa_engine)
         )$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex InputOutputNames();
}
