using Spear2Emu.Caches;
using Spear2Emu.Caches.Controllers;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.NonBlocking;
using Spear2Emu.Emulator.Pipeline;

namespace Spear2Emu.Emulator;

/// <summary>
/// Chooses the timing model of a machine whose core does not freeze on a miss. The pipeline then runs on memory that
/// never stalls, and the model makes the accesses to the caches and moves the clock.
/// </summary>
internal static class TimingModels
{
    /// <summary>What messages call the machine's model; null for the SPEAR2's own timing.</summary>
    public static string? NameOf(MachineDescription machine) =>
        machine.Hierarchy.L1D?.SettingsOf<ControllerSettings>()?.Kind == ControllerKind.NonBlocking
            ? "a non-blocking controller"
            : null;

    /// <param name="use">Something that rests on the freeze, such as "Fault injection".</param>
    public static void Refuse(MachineDescription machine, string use)
    {
        if (NameOf(machine) is { } model)
        {
            throw OwnTiming.Conflict(model, use);
        }
    }

    public static IPipelineDriver ForProgram(Machine machine, RunOptions options)
    {
        if (options.Engine is not (Engine.Auto or Engine.Pipeline))
        {
            Refuse(machine.Description, $"--engine {options.Engine.ToString().ToLowerInvariant()}");
        }

        Check(machine.Description);
        return new NonBlockingDriver(machine);
    }

    public static ITraceTiming ForTrace(MachineDescription machine, MemorySystem memory, CounterBank bank)
    {
        Check(machine);
        return new NonBlockingTrace(memory, bank);
    }

    // Analyses add mechanisms to a machine after it has been read and checked.
    private static void Check(MachineDescription machine)
    {
        ControllerRules.Check(machine.Hierarchy);
        if (machine.CoreMechanisms is [{ } choice, ..])
        {
            Refuse(machine, $"core.{choice.Mechanism.Name}");
        }
    }
}
