using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Emulator.Description;

/// <summary>Finds the keys that the user has set although they have no effect on the machine.</summary>
internal sealed class IdleKeys
{
    private readonly HierarchyDescription _hierarchy;
    private readonly List<GivenKey> _conditional = [];

    /// <param name="root">The tables that the machine was read from.</param>
    public IdleKeys(MachineDescription machine, SettingTable root)
    {
        _hierarchy = machine.Hierarchy;
        SettingTable? core = root.FindTable("core");
        Add(core, machine.Core);
        AddMechanisms(core, machine.CoreMechanisms);
        foreach (CacheDescription cache in _hierarchy.Caches)
        {
            SettingTable? table = root.FindTable(cache.Name);
            Add(table, cache.Settings, cache);
            AddMechanisms(table, cache.Mechanisms, cache);
        }

        Add(root.FindTable("memory"), _hierarchy.Memory);
        Add(root.FindTable(EnergySettings.TableName), _hierarchy.Energy);
    }

    public List<string> WarningsUnder(Driver driver)
    {
        var use = new MachineUse(driver, _hierarchy.Caches.Any());
        return _conditional
            .FindAll(given => !given.Key.AppliesTo(given.Settings, [use, _hierarchy, given.Cache]))
            .ConvertAll(given => $"{given.Name} has no effect here; it applies only {given.Key.Condition}");
    }

    private void AddMechanisms(
        SettingTable? parent, IReadOnlyList<MechanismChoice> mechanisms, CacheDescription? cache = null)
    {
        foreach (MechanismChoice choice in mechanisms)
        {
            Add(parent?[choice.Mechanism.Name]?.Value as SettingTable, choice.Settings, cache);
        }
    }

    private void Add(SettingTable? table, object? settings, CacheDescription? cache = null)
    {
        if (table is null || settings is null || !table.Names.Any(name => table[name]!.IsUsers))
        {
            return;
        }

        foreach (SettingKey key in SettingsBinder.KeysOf(settings.GetType()))
        {
            if (table[key.Name] is { IsUsers: true } && key.Condition is not null)
            {
                _conditional.Add(new GivenKey(table.KeyOf(key.Name), key, settings, cache));
            }
        }
    }

    private sealed record GivenKey(string Name, SettingKey Key, object Settings, CacheDescription? Cache);
}
