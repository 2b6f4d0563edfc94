using System.CommandLine;
using Spear2Emu.Caches.Description;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Cli.Commands;

/// <summary><c>spear2 analyze stack</c>.</summary>
internal sealed class StackCommand
{
    private const int DefaultLineBytes = 32;
    private const long DefaultMaxSize = 1 << 20;
    private const int DefaultMaxWays = 16;
    private const long MaxLines = 1 << 22;

    private readonly Option<string> _line = new("--line")
    {
        Description =
            $"The line size; by default that of the machine's L1I and L1D, or {DefaultLineBytes} without them.",
        HelpName = "BYTES",
    };

    private readonly Option<string> _maxSize = new("--max-size")
    {
        Description = $"The largest cache. [default: {ByteSize.Format(DefaultMaxSize)}]",
        HelpName = "BYTES",
    };

    private readonly Option<string> _maxWays = new("--max-ways")
    {
        Description = $"The most ways, besides full associativity. [default: {DefaultMaxWays}]",
        HelpName = "N",
    };

    public static Command Create()
    {
        var stack = new StackCommand();
        return new ModelCommand(stack.Analyse) { TakesOneProgram = true }.Create(
            "stack", "Miss-ratio curves of LRU caches of every size and associativity, in one pass.",
            stack._line, stack._maxSize, stack._maxWays);
    }

    private static long? PowerOfTwo(ParseResult parsed, Option<string> option, long least, long most) =>
        parsed.GetValue(option) is not { } text ? null
        : ByteSize.TryParse(text, out long value) && long.IsPow2(value) && value >= least && value <= most ? value
        : throw new InputException($"{option.Name} must be a power of two from {least} to {most}, not '{text}'.");

    private StackSettings SettingsFor(CacheDescription? cache, ParseResult parsed)
    {
        int line = (int?)PowerOfTwo(parsed, _line, 4, 4096) ?? cache?.Geometry.LineBytes ?? DefaultLineBytes;
        return new StackSettings(
            line,
            PowerOfTwo(parsed, _maxSize, line, line * MaxLines) ?? DefaultMaxSize,
            (int?)PowerOfTwo(parsed, _maxWays, 1, 64) ?? DefaultMaxWays);
    }

    private ModelReport Analyse(ModelInput input) => StackReport.Of(StackAnalysis.Run(
        input.Workloads[0], input.Machine, SettingsFor(input.Machine.Hierarchy.L1ForCode, input.Parsed),
        SettingsFor(input.Machine.Hierarchy.L1ForData, input.Parsed), input.Options));
}
