namespace Spear2Emu.Common.Settings;

/// <summary>
/// Makes a property of a settings record a machine-file key: <c>TableEntries</c> becomes <c>table-entries</c>, and
/// its initial value the default. It may be an int, long, double, bool, string or enum, or an array of those.
/// </summary>
/// <param name="summary">One line for <c>spear2 list</c>.</param>
[AttributeUsage(AttributeTargets.Property)]
public sealed class SettingAttribute(string summary) : Attribute
{
    /// <summary>One line for <c>spear2 list</c>.</summary>
    public string Summary => summary;

    /// <summary>The least number accepted; 0 unless set.</summary>
    public double Min { get; set; }

    /// <summary>The greatest number accepted; 2^24 unless set.</summary>
    public double Max { get; set; } = 1 << 24;

    /// <summary>Whether the number counts bytes, and so may carry a unit.</summary>
    internal bool IsSize => this is { Unit: "bytes" };

    /// <summary>With "bytes", the value may be written with a unit, as in "4KiB".</summary>
    public string? Unit { get; set; }

    /// <summary>A word that stands for the value 0, such as "full".</summary>
    public string? WordForZero { get; set; }
}
