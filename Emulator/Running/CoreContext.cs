using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Emulator.Forwarding;

namespace Spear2Emu.Emulator.Running;

/// <summary>What the constructor of a mechanism under <c>[core]</c> learns about its run.</summary>
internal sealed class CoreContext(MechanismChoice choice, ulong machineSeed, CounterBank bank, RunOptions options)
    : MechanismContext($"core.{choice.Mechanism.Name}", choice.Origin, machineSeed, bank)
{
    /// <summary>The mechanisms that <c>[core]</c> can name.</summary>
    public static MechanismCatalog Catalog { get; } = new([typeof(Recycle), typeof(TagMatch)]);

    public ulong Seed { get; } = machineSeed;

    public RunOptions Options => options;
}
