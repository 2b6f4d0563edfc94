using Spear2Emu.Caches;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Lab;

/// <summary>The page's form for a machine, made from the declarations that machine files are read with.</summary>
internal static class MachineForm
{
    // Snapshots copy the machine, so the lab takes smaller ones than the other commands.
    private const int MostDataBytes = 64 << 20;
    private const int MostCacheBytes = 8 << 20;
    private const int MostFrames = 1 << 17;

    public static object Catalog()
    {
        IReadOnlyList<MechanismType> mechanisms = new MechanismCatalog(BuiltInMechanisms.Types).All;
        return new
        {
            Presets = Presets.All.Where(CanShow).Select(preset => new { preset.Name, preset.Summary }),
            Programs =
                BundledPrograms.Names.Select(name => new { Name = name, Summary = BundledPrograms.Summary(name) }),
            General = Part(typeof(GeneralSettings), []),
            Core = Part(typeof(CoreSettings), CoreContext.Catalog.All),
            Cache = Part(typeof(CacheSettings), [.. mechanisms.Where(mechanism => !mechanism.Is<ILiftsFreeze>())]),
            Memory = Part(typeof(MemorySettings), []),
            Energy = Part(typeof(EnergySettings), []),
            CompilesC = LabPrograms.CanCompileC,
            LabPrograms.Optimisations,
        };
    }

    public static MachineDescription Read(MachineRequest request)
    {
        // The loader would take any other name for a file.
        Preset preset = Presets.Find(request.Preset) ?? throw new InputException(
            $"'{request.Preset}' is no preset, and the lab reads no machine file."
            + Suggestion.DidYouMean(request.Preset, Presets.All.Select(known => known.Name)));
        MachineDescription machine = new MachineLoader().Load(preset.Name, [.. request.Settings.OfType<string>()]);
        HierarchyDescription hierarchy = machine.Hierarchy;
        bool isTooLarge = hierarchy.Memory.DataSize > MostDataBytes
            || hierarchy.Caches
                .Any(cache => cache.Geometry is { SizeBytes: > MostCacheBytes } or { Frames: > MostFrames });
        if (isTooLarge)
        {
            throw new InputException(
                $"The lab takes up to {ByteSize.Format(MostDataBytes)} of data memory, and caches of up to "
                + $"{ByteSize.Format(MostCacheBytes)} and {MostFrames:N0} lines.");
        }

        return machine;
    }

    /// <summary>By dotted key. A table that is present has the value "on".</summary>
    public static Dictionary<string, string> ValuesOf(MachineDescription machine) =>
        Flatten(machine.Describe(), "").ToDictionary();

    private static bool CanShow(Preset preset)
    {
        try
        {
            return TimingModels.NameOf(Read(new MachineRequest(preset.Name, []))) is null;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static IEnumerable<(string, string)> Flatten(Table table, string prefix) => table.SelectMany(
        entry => entry.Value is Table inner
            ? Flatten(inner, $"{prefix}{entry.Key}.").Prepend((prefix + entry.Key, "on"))
            : [(prefix + entry.Key, TextOf(entry.Value))]);

    private static string TextOf(object value) => value switch
    {
        bool flag => flag ? "true" : "false",
        Array items => $"[{string.Join(", ", items.Cast<object>().Select(TextOf))}]",
        _ => $"{value}",
    };

    private static object Part(Type settings, IReadOnlyList<MechanismType> mechanisms) => new
    {
        Keys = KeysOf(settings),
        Mechanisms = mechanisms.Select(mechanism => new
        {
            mechanism.Name,
            mechanism.Summary,
            Selector = CacheReader.SelectorOf(mechanism),
            Keys = mechanism.SettingsType is { } own ? KeysOf(own) : [],
        }),
    };

    private static IEnumerable<object> KeysOf(Type settings) => SettingsBinder.KeysOf(settings)
        .Where(key => key.Name != "schema").Select(key => new { key.Name, key.Summary, key.Choices });
}
