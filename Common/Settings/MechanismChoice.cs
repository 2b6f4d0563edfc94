using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Common.Settings;

/// <summary>A mechanism that a machine switches on, with its settings.</summary>
/// <param name="Origin">Where the user asked for it, for error messages.</param>
[Shared]
internal sealed record MechanismChoice(MechanismType Mechanism, object? Settings, string Origin)
{
    public static MechanismChoice Read(MechanismType mechanism, SettingTable? table, string origin)
    {
        table ??= new SettingTable(mechanism.Name, origin);
        Type? settingsType = mechanism.SettingsType;
        table.RefuseUnknownKeys(settingsType is null ? [] : SettingsBinder.NamesOf(settingsType));
        return new(mechanism, settingsType is null ? null : SettingsBinder.Bind(settingsType, table), origin);
    }

    public object Create(MechanismContext context) => Mechanism.Create(context, Settings);

    public Table Describe() => Settings is null ? [] : SettingsBinder.Describe(Settings);
}
