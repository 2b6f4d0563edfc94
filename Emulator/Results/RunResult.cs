using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Tags;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Results;

internal enum StopReason
{
    Halt,
    Fault,
    Limit,

    /// <summary>A cache detected an error from which it cannot recover.</summary>
    Due,

    /// <summary>The user stopped it.</summary>
    Interrupted,
}

/// <summary>What a program can see of the core when its run ends.</summary>
internal sealed record CoreState(uint[] Registers, uint[] FramePointers, byte Status, uint Pc);

/// <summary>
/// The outcome of a run, the same on every engine and host. Counts cover the measured part of the run: all of it,
/// unless there was a warm-up or a region of interest.
/// </summary>
internal sealed record RunResult(StopReason Stop, MachineDescription Machine)
{
    public const int ExitRegister = 1;
    public const int Schema = 1;

    public GuestFault? Fault { get; init; }

    public ulong Cycles { get; init; }

    /// <summary>The cycles of the whole run, if only part of it was measured.</summary>
    public ulong? TotalCycles { get; init; }

    public ulong Instructions { get; init; }

    public ulong TakenJumps { get; init; }

    public ulong JumpBubbles { get; init; }

    public ulong Interrupts { get; init; }

    public ulong FetchStalls { get; init; }

    public ulong DataStalls { get; init; }

    /// <summary>Cycles that donor stages have cost.</summary>
    public ulong CoreStalls { get; init; }

    public ulong SleepCycles { get; init; }

    /// <summary>Instructions that used the result of the one before, if the run counted them.</summary>
    public ulong ResultUses { get; init; }

    /// <summary>Whether the program read the time, and so might do otherwise on another machine.</summary>
    public bool DependsOnTime { get; init; }

    /// <summary>A table of metrics for each of the core's mechanisms.</summary>
    public Table Core { get; init; } = [];

    /// <summary>A table of metrics for each cache, by name.</summary>
    public Table Caches { get; init; } = [];

    public Table Modules { get; init; } = [];

    /// <summary>Time and energy; empty unless the machine has <c>[energy]</c>.</summary>
    public Table Energy { get; init; } = [];

    /// <summary>The rows of a time series, if one was asked for. They cover the whole run.</summary>
    public IReadOnlyList<Table> Intervals { get; init; } = [];

    /// <summary>Null if no program ran, as in the replay of a trace.</summary>
    public CoreState? State { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>
    /// Why the figures are not those of the intended run, such as a wrong output. Studies neither rank nor average it.
    /// </summary>
    public string? Failure { get; init; }

    /// <summary>For the reports that show storage bits: the caches whose tags are too short for a trace.</summary>
    internal IReadOnlyList<string> TagWidthWarnings { get; init; } = [];

    /// <summary>The name of the region, if the run had one and never reached it.</summary>
    public string? MissedRegion { get; init; }

    /// <summary>Its <see cref="Failure"/> or its guest fault, in words; null if it has neither.</summary>
    public string? Disqualification => Failure ?? (Fault is null ? null : $"guest fault: {Fault}");

    /// <summary>Whether it ran to its end and did what it was meant to do.</summary>
    public bool IsSound => Stop == StopReason.Halt && Failure is null;

    public uint ExitCode => Stop == StopReason.Halt ? State?.Registers[ExitRegister] ?? 0 : 0;

    public double Cpi => Numbers.Ratio(Cycles, Instructions);

    /// <summary>Filling the pipeline after reset, entering interrupt handlers, and the last cycle.</summary>
    public ulong OtherCycles =>
        Cycles - Instructions - JumpBubbles - FetchStalls - DataStalls - CoreStalls - SleepCycles;

    public static RunResult Collect(Machine machine, PipelineEngine pipeline, StopReason stop, GuestFault? fault)
    {
        machine.Bank.Close();
        uint[] registers = new uint[machine.Registers.Length];
        pipeline.CopyRegistersTo(registers);
        CoreCounters core = machine.Counters;
        List<string> warnings =
        [
            .. machine.Description.ProgramWarnings,
            .. machine.Description.Warnings,
            .. machine.Memory.Hierarchy.Warnings,
            .. machine.Modules.Warnings,
            .. machine.Modules.AbsentBases.Select(moduleBase =>
                $"no extension module is at {moduleBase}: loads from it gave 0 and stores to it were ignored"),
        ];

        warnings.AddRange(machine.Host.FileProblems);
        string? failure = machine.Host.WantedFiles
            ? "the program asked for a file and was refused; grant it a directory with --dir, or dir in a suite"
            : null;
        if (failure is not null)
        {
            warnings.Add(failure);
        }

        if (machine.Bank.IsPartial && machine.Memory.Cycles == 0)
        {
            warnings.Add("nothing was measured: the warm-up outlasted the run or its region of interest");
        }

        return OfMemory(stop, machine.Description, machine.Memory, machine.Bank, core.Instructions.Value) with
        {
            Fault = fault,
            Failure = failure,
            TakenJumps = core.TakenJumps.Value,
            JumpBubbles = core.JumpBubbles.Value,
            Interrupts = core.Interrupts.Value,
            CoreStalls = machine.Memory.CoreStalls.Value,
            ResultUses = (machine.Driver as DonorStages)?.Uses.Value ?? 0,
            DependsOnTime = machine.Modules.TimeWasRead,
            Core = machine.ReportCore(),
            Modules = machine.ReportModules(),
            State = new CoreState(registers, [.. machine.Control.FramePointers], machine.Control.Status, pipeline.Pc),
            Warnings = warnings,
        };
    }

    /// <summary>The part that the hierarchy decides. The bank must be closed.</summary>
    public static RunResult OfMemory(
        StopReason stop, MachineDescription machine, MemorySystem memory, CounterBank bank, ulong instructions) =>
        new(stop, machine)
        {
            Cycles = memory.Cycles,
            TotalCycles = bank.IsPartial ? memory.Now : null,
            Instructions = instructions,
            FetchStalls = memory.FetchStalls.Value,
            DataStalls = memory.DataStalls.Value,
            SleepCycles = memory.SleepCycles.Value,
            Caches = memory.Hierarchy.Report(instructions),
            Energy = memory.Hierarchy.Energy?.Report() ?? [],
            Intervals = memory.Hierarchy.Ticks?.Series?.Report() ?? [],
            Warnings = [.. machine.Warnings, .. memory.Hierarchy.Warnings],
            TagWidthWarnings = [.. memory.Hierarchy.Caches.Select(AddressWidthWatch.WarningForFills).OfType<string>()],
        };

    public RunResult WithWarnings(params IEnumerable<string> warnings) =>
        this with { Warnings = [.. Warnings.Concat(warnings).Distinct()] };

    /// <summary>The JSON result.</summary>
    public Table Describe()
    {
        var result =
            new Table { ["schema"] = Schema, ["stop"] = Stop.ToString().ToLowerInvariant(), ["exit_code"] = ExitCode };
        if (Fault is not null)
        {
            result["fault"] = Fault.Describe();
        }

        if (Failure is not null)
        {
            result["failure"] = Failure;
        }

        result["cycles"] = Cycles;
        if (TotalCycles is { } total)
        {
            result["total_cycles"] = total;
        }

        result["instructions"] = Instructions;
        result["cpi"] = Cpi;
        result["taken_jumps"] = TakenJumps;
        result["jump_bubbles"] = JumpBubbles;
        result["interrupts"] = Interrupts;
        result["sleep_cycles"] = SleepCycles;
        result["stalls"] = new Table { ["fetch"] = FetchStalls, ["data"] = DataStalls };
        if (Core.Count > 0)
        {
            ((Table)result["stalls"])["core"] = CoreStalls;
            result["core"] = Core;
        }

        result["caches"] = Caches;
        if (Energy.Count > 0)
        {
            result["energy"] = Energy;
        }

        if (Intervals.Count > 0)
        {
            result["intervals"] = Intervals;
        }

        if (Modules.Count > 0)
        {
            result["modules"] = Modules;
        }

        if (State is not null)
        {
            result["state"] = new Table
            {
                ["registers"] = State.Registers,
                ["frame_pointers"] = State.FramePointers,
                ["status"] = State.Status,
                ["pc"] = State.Pc,
            };
        }

        result["warnings"] = Warnings;
        result["machine"] = Machine.Describe();
        return result;
    }
}
