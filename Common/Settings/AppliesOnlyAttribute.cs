namespace Spear2Emu.Common.Settings;

/// <summary>
/// Declares that a key has an effect only under some condition. A user who sets it otherwise gets a warning.
/// </summary>
/// <param name="test">
/// The name of a bool property or method of the settings record that says whether the key applies. A method's
/// parameters are filled by type: it may ask for the <see cref="MachineUse"/>, and for the description of its cache
/// or of the hierarchy.
/// </param>
/// <param name="condition">Completes "It applies only ...".</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class AppliesOnlyAttribute(string test, string condition) : Attribute
{
    public string Test => test;

    public string Condition => condition;
}

/// <summary>What drives a machine.</summary>
internal enum Driver
{
    /// <summary>Not known yet. It may be an analysis, which tries modes and schemes of its own.</summary>
    Any,
    Program,
    Trace,
}

/// <summary>What any settings record may need to know about its machine, to tell whether a key applies.</summary>
internal sealed record MachineUse(Driver Driver, bool HasCaches);
