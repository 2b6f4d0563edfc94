using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Description;

/// <summary>The keys outside any table.</summary>
internal sealed record GeneralSettings
{
    public const int CurrentSchema = 1;

    [Setting("The version of the machine-file format.", Min = 1)]
    public int Schema { get; init; } = CurrentSchema;

    [Setting("Seeds every random choice.", Max = long.MaxValue)]
    public long Seed { get; init; } = 1;
}

/// <summary>The <c>[core]</c> table.</summary>
internal sealed record CoreSettings
{
    [Setting("Bits in the data path, 32 or 16; by default, what the program was built for.")]
    [AppliesOnly(nameof(MayRunProgram), "to programs")]
    public int? Width { get; init; }

    public static bool MayRunProgram(MachineUse use) => use.Driver != Driver.Trace;
}

/// <summary>A machine, checked and with its defaults filled in, but for those that follow from the program.</summary>
[Shared]
internal sealed record MachineDescription(
    GeneralSettings General, CoreSettings Core, HierarchyDescription Hierarchy, IReadOnlyList<MechanismChoice> Modules)
{
    /// <summary>What reports call it: the preset or file, and any settings on top.</summary>
    public string Name { get; init; } = "";

    /// <summary>What the user has set without effect, whatever the machine runs.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>What else has no effect when it runs a program.</summary>
    public IReadOnlyList<string> ProgramWarnings { get; init; } = [];

    /// <summary>What else has no effect when it replays a trace.</summary>
    public IReadOnlyList<string> TraceWarnings { get; init; } = [];

    /// <summary>The tables under <c>[core]</c>.</summary>
    public IReadOnlyList<MechanismChoice> CoreMechanisms { get; init; } = [];

    public ulong Seed => (ulong)General.Seed;

    public static MachineDescription Read(SettingTable root, MechanismCatalog catalog)
    {
        var general = (GeneralSettings)SettingsBinder.Bind(typeof(GeneralSettings), root);
        if (general.Schema > GeneralSettings.CurrentSchema)
        {
            throw root.Error("schema",
                $"is {general.Schema}, but this version reads up to {GeneralSettings.CurrentSchema}; upgrade spear2.");
        }

        root.RefuseUnknownKeys(
            ["base", .. SettingsBinder.NamesOf(typeof(GeneralSettings)), "core", .. HierarchyDescription.TableNames,
                "modules"]);
        SettingTable coreTable = root.FindTable("core") ?? new SettingTable("core", root.Origin);
        coreTable.RefuseUnknownKeys(
            [.. SettingsBinder.NamesOf(typeof(CoreSettings)), .. CoreContext.Catalog.NamesOf<object>()]);
        var core = (CoreSettings)SettingsBinder.Bind(typeof(CoreSettings), coreTable);
        if (core.Width is not (null or 16 or 32))
        {
            throw coreTable.Error("width", $"must be 32 or 16, not {core.Width}.");
        }

        var hierarchy = HierarchyDescription.Read(root, catalog);
        if (hierarchy.Memory.DataSize % sizeof(uint) is not (null or 0))
        {
            throw root.FindTable("memory")!.Error("data-size", "must be a multiple of 4 bytes.");
        }

        var machine = new MachineDescription(general, core, hierarchy, ReadModules(root.FindTable("modules"), catalog))
        {
            CoreMechanisms =
            [
                .. from mechanism in CoreContext.Catalog.All
                   let own = coreTable.FindTable(mechanism.Name)
                   where own is not null
                   select MechanismChoice.Read(mechanism, own, own.Origin),
            ],
        };
        foreach (MechanismChoice choice in machine.CoreMechanisms)
        {
            if ((choice.Settings as IChecksOwnKeys)?.UnmetNeed is { } need)
            {
                throw new InputException($"{choice.Origin}: core.{choice.Mechanism.Name} needs {need}.");
            }
        }

        return machine;
    }

    /// <summary>The key of the first mechanism of the core that has a role, if there is one.</summary>
    public string? KeyOfCore<TRole>() =>
        CoreMechanisms.FirstOrDefault(choice => choice.Mechanism.Is<TRole>()) is { } first
            ? $"core.{first.Mechanism.Name}"
            : null;

    /// <summary>The same machine, with the default <c>[energy]</c> if it has none.</summary>
    public MachineDescription WithEnergy() =>
        this with { Hierarchy = Hierarchy with { Energy = Hierarchy.Energy ?? new() } };

    /// <summary>Settles the width, and the data size that depends on it, for a program.</summary>
    public MachineDescription ForWidth(int programWidth)
    {
        if (Core.Width is { } width && width != programWidth)
        {
            throw new InputException(
                $"{Name}: core.width is {width}, but the program was built for the {programWidth}-bit data path; "
                + $"use --set core.width={programWidth}.");
        }

        int dataSize = Hierarchy.Memory.DataSize ?? MemorySettings.DefaultDataSize(programWidth);
        if (programWidth == 16 && dataSize > MemorySettings.DefaultDataSize(16))
        {
            throw new InputException(
                $"{Name}: memory.data-size is {ByteSize.Format(dataSize)}, but the 16-bit data path reaches at most "
                + "32KiB.");
        }

        return this with
        {
            Core = new CoreSettings { Width = programWidth },
            Hierarchy = Hierarchy with { Memory = Hierarchy.Memory with { DataSize = dataSize } },
        };
    }

    /// <summary>With the keys of a machine file, so that it can be read back.</summary>
    public Table Describe()
    {
        Table machine = SettingsBinder.Describe(General);
        Table core = SettingsBinder.Describe(Core);
        foreach (MechanismChoice choice in CoreMechanisms)
        {
            core[choice.Mechanism.Name] = choice.Describe();
        }

        machine["core"] = core;
        Hierarchy.Describe(machine);
        Table modules = [];
        foreach (MechanismChoice module in Modules)
        {
            modules[module.Mechanism.Name] = module.Describe();
            machine["modules"] = modules;
        }

        return machine;
    }

    private static List<MechanismChoice> ReadModules(SettingTable? table, MechanismCatalog catalog)
    {
        List<MechanismChoice> modules = [];
        foreach (string name in table?.Names ?? [])
        {
            if (catalog.Find(name) is not { } module || !module.Is<IExtensionModule>())
            {
                string nearest = Suggestion.DidYouMean(name, catalog.NamesOf<IExtensionModule>());
                throw table!.Error(name, $"is not a module of any plug-in; load its plug-in with --plugin.{nearest}");
            }

            if (table!.FindTable(name) is { } own)
            {
                modules.Add(MechanismChoice.Read(module, own, own.Origin));
            }
        }

        return modules;
    }
}
