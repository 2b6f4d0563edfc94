using System.Runtime.InteropServices;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>
/// Each cache's misses so far, by instruction and by variable. Unlike a profile, it can be part of a snapshot,
/// and it charges the miss of a fetch to the instruction that is fetched.
/// </summary>
internal sealed class MissTally(VariableMap variables, int caches)
{
    private readonly HolderNames _names = new(variables);
    private readonly Dictionary<uint, ulong>[] _byInstruction = OneForEach<uint>(caches);
    private readonly Dictionary<string, ulong>[] _byVariable = OneForEach<string>(caches);

    /// <summary>The latest access of the core, to which the misses of lower levels are charged.</summary>
    public Access Cause { get; set; }

    public IReadOnlyDictionary<uint, ulong> ByInstruction(int cache) => _byInstruction[cache];

    public IReadOnlyDictionary<string, ulong> ByVariable(int cache) => _byVariable[cache];

    public void CountMiss(int cache)
    {
        uint pc = (uint)((Cause.Pc - AddressSpace.CodeBase) / AddressSpace.InstructionBytes);
        CollectionsMarshal.GetValueRefOrAddDefault(_byInstruction[cache], pc, out _)++;
        CollectionsMarshal.GetValueRefOrAddDefault(_byVariable[cache], _names.Of(Cause, pc), out _)++;
    }

    private static Dictionary<T, ulong>[] OneForEach<T>(int caches)
        where T : notnull => [.. Enumerable.Range(0, caches).Select(_ => new Dictionary<T, ulong>())];

    // The map only remembers its answers, so all snapshots can use the same one.
    [Shared]
    private sealed class HolderNames(VariableMap map)
    {
        public string Of(in Access access, uint pc) =>
            (access.Kind == AccessKind.Fetch ? map.OfCode(pc) : map.OfData((uint)access.Address, pc)).Name;
    }
}
