using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Memory.Modules;

/// <summary>What the machine offers the constructor of a plug-in module.</summary>
public sealed class ModuleContext : MechanismContext
{
    internal ModuleContext(string key, string origin, ulong seed, CounterBank bank)
        : base(key, origin, seed, bank)
    {
    }
}
