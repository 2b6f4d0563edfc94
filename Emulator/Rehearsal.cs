using Spear2Emu.Caches;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator;

/// <summary>Runs a program silently, ahead of its real run, for mechanisms that have to know the future.</summary>
internal static class Rehearsal
{
    /// <returns>The options for the real run, which is given the input that the rehearsals took.</returns>
    public static RunOptions Prepare(MachineDescription machine, ProgramImage program, RunOptions options, CancellationToken cancellation)
    {
        if (options.Foresight is not null || !machine.Hierarchy.NeedsRehearsal)
        {
            return options;
        }

        // Under a cycle limit, a rehearsal must get at least as far as the real run will.
        MachineDescription rehearsed = options.MaxCycles == ulong.MaxValue ? machine : machine with
        {
            Hierarchy = machine.Hierarchy with { Memory = machine.Hierarchy.Memory with { Kind = MemoryKind.Internal } },
        };
        IConsole console = options.Console ?? new BufferConsole();
        List<byte> input = [];
        Foresight? foresight = Foresight.Rehearse(machine.Hierarchy, partial =>
        {
            RunOptions silent = options with
            {
                Foresight = partial,
                Classify = false,
                Console = new RepeatingConsole(console, input, isSilent: true),
                Files = options.Files is null ? null : new ScratchFiles(options.Files),
            };
            using var simulation = new Simulation(rehearsed, program, silent);
            simulation.Run(progress: null, cancellation);
        });
        return options with { Foresight = foresight, Console = new RepeatingConsole(console, input, isSilent: false) };
    }
}
