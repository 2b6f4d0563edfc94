using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Common;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Emulator.Description;

/// <summary>
/// Builds a machine from a preset or file, the files that it is based on, and <c>KEY=VALUE</c> settings.
/// </summary>
internal sealed class MachineLoader(MechanismCatalog catalog)
{
    private const int MaxBaseDepth = 32;

    public MachineLoader()
        : this(new MechanismCatalog(BuiltInMechanisms.Types))
    {
    }

    public MechanismCatalog Catalog => catalog;

    /// <param name="presetOrFile">Null for the default preset.</param>
    /// <param name="assignments">Later ones win.</param>
    public MachineDescription Load(string? presetOrFile, params IReadOnlyList<string> assignments)
    {
        presetOrFile ??= Presets.DefaultName;
        var root = new SettingTable("", presetOrFile);
        Apply(root, presetOrFile, directory: "", origin: "--machine", depth: 0);
        foreach (string assignment in assignments)
        {
            Assign(root, assignment, $"--set {assignment}", isUsers: true);
        }

        if (root["base"] is not null)
        {
            throw root.Error("base", "belongs in a machine file; on the command line use --machine.");
        }

        var machine = MachineDescription.Read(root, catalog);
        var idleKeys = new IdleKeys(machine, root);
        List<string> warnings = idleKeys.WarningsUnder(Driver.Any);

        // Whoever wants no caches says so, by describing the memory or by switching caches off.
        if (!HierarchyDescription.TableNames.Any(name => name != EnergySettings.TableName && root[name] is not null))
        {
            warnings.Add(
                $"{presetOrFile} describes no cache, so the machine has none; add tables such as [l1d], or "
                + $"base = \"{Presets.DefaultName}\". For a machine without caches, base it on spear2-external");
        }

        return machine with
        {
            Name = string.Join(' ', [presetOrFile, .. assignments]),
            Warnings = warnings,
            ProgramWarnings = [.. idleKeys.WarningsUnder(Driver.Program).Except(warnings)],
            TraceWarnings = [.. idleKeys.WarningsUnder(Driver.Trace).Except(warnings)],
        };
    }

    /// <summary>The machine of a JSON result that has been read already.</summary>
    public MachineDescription LoadResult(string json, string path)
    {
        var root = new SettingTable("", path);
        JsonSettings.Parse(json, path).ForEach(setting => Apply(root, setting));
        return MachineDescription.Read(root, catalog);
    }

    private static void Assign(SettingTable root, string assignment, string origin, bool isUsers)
    {
        if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } text])
        {
            throw new InputException($"{origin}: expected KEY=VALUE, as in l1d.size=4KiB.");
        }

        // Each key converts text to its own type, so only lists and quoted strings need TOML's syntax.
        root.Set(key, text[0] is '[' or '"' or '\'' ? TomlSettings.ParseValue(text, origin) : text, origin, isUsers);
    }

    private static void Apply(SettingTable root, string name, string directory, string origin, int depth)
    {
        if (Presets.Find(name) is { } preset)
        {
            foreach (string assignment in preset.Settings.Split(' '))
            {
                Assign(root, assignment, preset.Name, isUsers: false);
            }

            return;
        }

        string path = Path.Combine(directory, name);
        if (!Path.Exists(path))
        {
            string choices = Suggestion.WithChoices(name, [.. Presets.All.Select(known => known.Name)]);
            throw new InputException($"{origin}: '{name}' is neither a file nor a preset.{choices}");
        }

        if (depth > MaxBaseDepth)
        {
            throw new InputException(
                $"{origin}: machine files are based on each other in a circle; remove one 'base'.");
        }

        string text = InputFile.ReadText(path);
        List<FileSetting> settings =
            text.AsSpan().TrimStart() is ['{', ..] ? JsonSettings.Parse(text, path) : TomlSettings.Parse(text, path);
        if (settings.Find(IsBase) is { } baseSetting)
        {
            string baseName = baseSetting.Value as string
                ?? throw new InputException($"{baseSetting.Origin}: base must name a preset or a file, in quotes.");
            Apply(root, baseName, Path.GetDirectoryName(path) ?? "", baseSetting.Origin, depth + 1);
        }

        settings.FindAll(setting => !IsBase(setting)).ForEach(setting => Apply(root, setting));
    }

    private static void Apply(SettingTable root, FileSetting setting)
    {
        if (setting.Value is null)
        {
            root.Open(setting.Key, setting.Origin);
        }
        else
        {
            root.Set(setting.Key, setting.Value, setting.Origin, setting.IsUsers);
        }
    }

    private static bool IsBase(FileSetting setting) => setting.Key.Equals("base", StringComparison.OrdinalIgnoreCase);
}

/// <summary>A dotted key of a machine file with its value; without one, it opens a table.</summary>
/// <param name="IsUsers">False in a machine that spear2 wrote, which holds every key.</param>
internal sealed record FileSetting(string Key, object? Value, string Origin, bool IsUsers = true);
