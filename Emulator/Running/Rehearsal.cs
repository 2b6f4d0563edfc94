using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Running;

/// <summary>Runs a program silently, ahead of its real run, for mechanisms that have to know the future.</summary>
internal static class Rehearsal
{
    /// <returns>The options for the real run, which is given the input that the rehearsals took.</returns>
    public static RunOptions Prepare(
        MachineDescription machine, ProgramImage program, RunOptions options, CancellationToken cancellation)
    {
        bool needsBudget = options.Budget is null && TimeBudget.IsNeededBy(machine);
        if (!needsBudget && (options.RehearsalLog is not null || !machine.Hierarchy.NeedsRehearsal))
        {
            return options;
        }

        IConsole console = options.Console ?? new BufferConsole();
        List<byte> input = [];
        RunResult RunSilently(MachineDescription rehearsed, RunOptions own)
        {
            RunOptions silent = own with
            {
                Classify = false,
                Interval = 0,
                Console = new RepeatingConsole(console, input, isSilent: true),
                Files = options.Files is null ? null : new ScratchFiles(options.Files),
            };
            using var simulation = new Simulation(rehearsed, program, silent, cancellation);
            return simulation.Run(progress: null, cancellation);
        }

        TimeBudget? budget = !needsBudget ? options.Budget : TimeBudget.Measure(
            machine, (plain, countsUses) => RunSilently(plain, options with { CountsResultUses = countsUses }));

        // Under a cycle limit, a rehearsal must get at least as far as the real run will.
        MachineDescription quick = options.MaxCycles == ulong.MaxValue ? machine : machine with
        {
            Hierarchy =
                machine.Hierarchy with { Memory = machine.Hierarchy.Memory with { Kind = MemoryKind.Internal } },
            CoreMechanisms = [],
        };
        RehearsalLog? rehearsalLog = options.RehearsalLog ?? RehearsalLog.Rehearse(
            machine.Hierarchy, partial => RunSilently(quick, options with { RehearsalLog = partial, Budget = budget }));
        return options with
        {
            RehearsalLog = rehearsalLog,
            Budget = budget,
            Console = new RepeatingConsole(console, input, isSilent: false),
        };
    }
}
