using System.CommandLine;
using Spear2Emu.Caches.Description;
using Spear2Emu.Cli.Html;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Cli.Commands;

/// <summary><c>spear2 analyze stack</c>.</summary>
internal sealed class StackCommand
{
    private const int DefaultLineBytes = 32;
    private const long DefaultMaxSize = 1 << 20;
    private const int DefaultMaxWays = 16;
    private const long MaxLines = 1 << 22;

    private readonly MachineOptions _machine = new();
    private readonly WorkloadOptions _workload = new();
    private readonly StudyOutputOptions _outputs = new();
    private readonly Argument<string> _program = new("PROGRAM") { Description = WorkloadOptions.Help };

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
        var command =
            new Command("stack", "Miss-ratio curves of LRU caches of every size and associativity, in one pass.")
        {
            stack._program, stack._line, stack._maxSize, stack._maxWays,
        };
        stack._machine.AddTo(command);
        command.Options.Remove(stack._machine.Classify);
        stack._outputs.AddTo(command);
        stack._workload.AddTo(command);
        command.SetAction(stack.Execute);
        return command;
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

    private int Execute(ParseResult parsed)
    {
        UnknownOptions.Refuse(parsed, _program);
        MachineDescription machine = _machine.Load(parsed);
        (StackSettings code, StackSettings data) =
            (SettingsFor(machine.Hierarchy.L1I, parsed), SettingsFor(machine.Hierarchy.L1D, parsed));
        using var workloads = new Workloads(_workload, parsed);
        Workload workload = workloads.Open(parsed.GetRequiredValue(_program));
        StudyOptions options = workloads.ReadOptions(_machine);
        using var files = new OutputFiles(workloads.Files);
        var outputs = new StudyOutputs(files, parsed, _machine.Json, _outputs);

        using var progress = new StudyProgress();
        var analysis = StackAnalysis.Run(workload, machine, code, data, progress.Watch(options));
        progress.Finish();
        Console.Error.Write(StackReport.Format(analysis));
        outputs.Write(analysis.Describe, analysis.Rows, () => StudyPages.Of(analysis));
        return progress.StatusAfter(analysis.Stop == StopReason.Halt);
    }
}
