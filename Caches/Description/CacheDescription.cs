using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Description;

/// <summary>One cache as a machine describes it, checked and with every default filled in.</summary>
[Shared]
internal sealed record CacheDescription(
    string Name, CacheSettings Settings, CacheGeometry Geometry, IReadOnlyList<MechanismChoice> Mechanisms)
{
    /// <summary>From 1, next to the core, to 3. It is the digit in the cache's name.</summary>
    public int Level => Name[1] - '0';

    public bool IsFirstLevel => Level == 1;

    /// <summary>Whether both instructions and data pass through it.</summary>
    public bool HoldsBothSides => Name is not ("l1i" or "l1d");

    public bool AllocatesOnWrite => Settings.WriteAllocate == true;

    public bool HoldsOnlyCode => Name == "l1i";

    public WriteMissPolicy WriteMiss =>
        Settings.WriteMiss ?? (AllocatesOnWrite ? WriteMissPolicy.Fetch : WriteMissPolicy.Around);

    public int SubLineBytes => Settings.SubLine ?? Geometry.LineBytes;

    /// <summary>The parts of a line that have valid and dirty bits of their own.</summary>
    public int GranulesPerLine => Geometry.LineBytes / (WriteMiss == WriteMissPolicy.Validate ? 1 : SubLineBytes);

    public bool TracksPartsOfLines => GranulesPerLine > 1;

    /// <summary>Whether even an aligned word spans several lines, which no short cut expects.</summary>
    public bool SplitsWords => Geometry.LineBytes < sizeof(uint);

    public bool NeedsRehearsal => Mechanisms.Any(choice =>
        choice.Mechanism.Is<INeedsRehearsal>() || choice.Settings is IMayNeedRehearsal { NeedsRehearsal: true });

    /// <summary>The settings of one of its mechanisms; null if that is off.</summary>
    public T? SettingsOf<T>()
        where T : class => Mechanisms.Select(choice => choice.Settings).OfType<T>().FirstOrDefault();

    /// <summary>The name of its first mechanism of some kind; null if it has none.</summary>
    public string? NameOfFirst(Func<MechanismType, bool> isOfKind) =>
        Mechanisms.FirstOrDefault(choice => isOfKind(choice.Mechanism))?.Mechanism.Name;

    public Table Describe()
    {
        Table table = SettingsBinder.Describe(Settings);
        foreach (MechanismChoice choice in Mechanisms)
        {
            Table settings = choice.Describe();
            if (settings.Count > 0 || CacheReader.SelectorOf(choice.Mechanism) is null)
            {
                table[choice.Mechanism.Name] = settings;
            }
        }

        return table;
    }
}
