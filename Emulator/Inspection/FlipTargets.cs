using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>The bit arrays of a run under inspection.</summary>
internal static class FlipTargets
{
    /// <summary>Also for a cache that holds no real bits yet.</summary>
    public static FaultTargetShape ShapeOf(string target, Simulation simulation)
    {
        Machine machine = simulation.Machine;
        List<FaultTargetShape> shapes =
            BitArrays.Shapes(machine.Memory.Hierarchy, BytesOf(machine), simulation.CoreFaultTargets);
        return shapes.Find(shape => shape.Name == target) ?? throw BitArrays.Unknown(target, shapes);
    }

    /// <summary>Null for memory and for the core's arrays.</summary>
    public static Cache? CacheOf(string target, Machine machine) => BitArrays.CacheOf(target, machine.Memory.Hierarchy);

    /// <summary>Makes an array's cache, and those above it, hold real bits. The run must not have started.</summary>
    public static void Attach(string target, Machine machine) => machine.DataPath =
        machine.Description.Hierarchy.NeedsRehearsal
            ? throw new InputException("Flips cannot be combined with a mechanism that rehearses the run; remove it.")
            : new DataPath(machine.Memory.Hierarchy, CacheOf(target, machine), BytesOf(machine));

    public static IFaultTarget Find(string target, Simulation simulation) =>
        simulation.CoreFaultTargets.Concat(simulation.Machine.DataPath?.FaultTargets ?? [])
            .First(each => each.Shape.Name == target);

    private static GuestBytes BytesOf(Machine machine) => new(machine.Data, machine.Code);
}
