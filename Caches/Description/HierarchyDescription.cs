using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Description;

/// <summary>The memory layer as a machine describes it. Requests skip a cache that is absent.</summary>
internal sealed record HierarchyDescription(
    CacheDescription? L1I, CacheDescription? L1D, CacheDescription? L2, MemorySettings Memory)
{
    public const string L2Name = "l2";

    public static IReadOnlyList<string> TableNames { get; } = ["l1i", "l1d", L2Name, "memory"];

    public IEnumerable<CacheDescription> Caches => new[] { L1I, L1D, L2 }.OfType<CacheDescription>();

    public static HierarchyDescription Read(SettingTable machine, MechanismCatalog catalog)
    {
        CacheDescription? ReadCache(string name) =>
            machine.FindTable(name) is { } table ? new CacheReader(table, catalog).Read() : null;

        return new HierarchyDescription(
            ReadCache("l1i"),
            ReadCache("l1d"),
            ReadCache(L2Name),
            SettingsBinder.BindWhole<MemorySettings>(machine.FindTable("memory")));
    }

    public void Describe(Table machine)
    {
        foreach (CacheDescription cache in Caches)
        {
            machine[cache.Name] = cache.Describe();
        }

        machine["memory"] = SettingsBinder.Describe(Memory);
    }
}
