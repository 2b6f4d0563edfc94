namespace Spear2Emu.Common.Settings;

/// <summary>
/// Names a replacement policy, prefetcher, cache observer or extension module. The class needs one public
/// constructor, which may take its context, a settings record, or both.
/// </summary>
/// <param name="name">What machine files call it: lower-case letters, digits and hyphens.</param>
/// <param name="summary">One line for <c>spear2 list</c>.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class MechanismAttribute(string name, string summary) : Attribute
{
    /// <summary>What machine files call it.</summary>
    public string Name => name;

    /// <summary>One line for <c>spear2 list</c>.</summary>
    public string Summary => summary;
}
