using Spear2Emu.Caches;
using Spear2Emu.Caches.Combinations;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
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
    private const string ThreadOption = "--thread";

    /// <summary>What messages call the run's model; null for the SPEAR2's own timing.</summary>
    public static string? NameOf(MachineDescription machine, IReadOnlyList<ThreadSource>? threads = null) =>
        threads?.Count > 0 ? ThreadOption : machine.Hierarchy.KeyOf<ILiftsFreeze>();

    /// <param name="use">Something that rests on the freeze, such as "Fault injection".</param>
    public static void Refuse(MachineDescription machine, string use) =>
        CombinationChecker.Check(machine.Hierarchy, new Feature(use, typeof(INeedsFreeze)));

    /// <param name="description">As the user gave it, before the program settled its width.</param>
    public static IPipelineDriver ForProgram(Machine machine, MachineDescription description, RunOptions options)
    {
        Check(description, options.Threads, options.Engine);
        return OverlapsMisses(description)
            ? new NonBlockingDriver(machine)
            : new ThreadedProgram(machine, description, options.Threads);
    }

    public static ITraceTiming ForTrace(
        MachineDescription machine, MemorySystem memory, CounterBank bank, Counter instructions,
        IReadOnlyList<ThreadSource> threads)
    {
        Check(machine, threads, Engine.Auto);
        return OverlapsMisses(machine)
            ? new NonBlockingTrace(memory, bank)
            : new ThreadedTrace(memory, bank, instructions, threads);
    }

    private static bool OverlapsMisses(MachineDescription machine) =>
        machine.Hierarchy.KeyOf<IOverlapsMisses>() is not null;

    /// <summary>Shows the checker what the run has beside its caches.</summary>
    private static void Check(MachineDescription machine, IReadOnlyList<ThreadSource> threads, Engine engine)
    {
        List<Feature> features = [];
        foreach (MechanismChoice choice in machine.CoreMechanisms)
        {
            string name = $"core.{choice.Mechanism.Name}";
            features.Add(new Feature(name, choice.Mechanism.Type) { Origin = choice.Origin });
        }

        if (threads.Count > 0)
        {
            features.Add(new Feature(ThreadOption, typeof(IRunsThreads)));
        }

        foreach (TraceSource trace in threads.OfType<TraceSource>().Where(trace => !trace.HasPcs))
        {
            features.Add(new Feature($"{ThreadOption} {trace.Name}", typeof(ILacksPcs)));
        }

        if (engine is not (Engine.Auto or Engine.Pipeline))
        {
            features.Add(new Feature($"--engine {engine.ToString().ToLowerInvariant()}", typeof(INeedsFreeze)));
        }

        CombinationChecker.Check(machine.Hierarchy, [.. features]);
    }
}
