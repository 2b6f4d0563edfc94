using Spear2Emu.Caches.Adaptive.Accounting;
using Spear2Emu.Caches.Controllers;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.NonBlocking;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Threads;

namespace Spear2Emu.Emulator.Timing;

/// <summary>
/// Chooses the timing model of a run whose core does not freeze on a miss. The pipeline then runs on memory that
/// never stalls, and the model makes the accesses to the caches and moves the clock.
/// </summary>
internal static class TimingModels
{
    private const string NonBlockingName = "a non-blocking controller";

    /// <summary>What messages call the run's model; null for the SPEAR2's own timing.</summary>
    public static string? NameOf(MachineDescription machine, IReadOnlyList<ThreadSource>? threads = null) =>
        threads?.Count > 0 ? "--thread"
        : machine.Hierarchy.L1D?.SettingsOf<AccountingSettings>() is not null ? "l1d.accounting"
        : machine.Hierarchy.L1D?.SettingsOf<ControllerSettings>()?.Kind == ControllerKind.NonBlocking ? NonBlockingName
        : null;

    /// <param name="use">Something that rests on the freeze, such as "Fault injection".</param>
    public static void Refuse(MachineDescription machine, string use)
    {
        if (NameOf(machine) is { } model)
        {
            throw OwnTiming.Conflict(model, use);
        }
    }

    /// <param name="description">As the user gave it, before the program settled its width.</param>
    public static IPipelineDriver ForProgram(Machine machine, MachineDescription description, RunOptions options)
    {
        string model = Check(description, options.Threads);
        return options.Engine is not (Engine.Auto or Engine.Pipeline)
            ? throw OwnTiming.Conflict(model, $"--engine {options.Engine.ToString().ToLowerInvariant()}")
            : model == NonBlockingName ? new NonBlockingDriver(machine)
            : new ThreadedProgram(machine, description, options.Threads);
    }

    public static ITraceTiming ForTrace(
        MachineDescription machine, MemorySystem memory, CounterBank bank, Counter instructions,
        IReadOnlyList<ThreadSource> threads) =>
        Check(machine, threads) == NonBlockingName
            ? new NonBlockingTrace(memory, bank)
            : new ThreadedTrace(memory, bank, instructions, threads);

    /// <summary>Refuses the mechanisms that do not suit the run's model, which it must have.</summary>
    /// <returns>The model's name.</returns>
    private static string Check(MachineDescription machine, IReadOnlyList<ThreadSource> threads)
    {
        string model = NameOf(machine, threads)!;
        OwnTiming.RefuseMechanisms(
            machine.Hierarchy, model, model == NonBlockingName ? typeof(CacheController) : typeof(AccountingCache));
        return machine.CoreMechanisms is [{ } choice, ..]
            ? throw OwnTiming.Conflict(model, $"core.{choice.Mechanism.Name}")
            : model;
    }
}
