namespace Spear2Emu.Caches.Description;

/// <summary>
/// Switching this mechanism on also sets a key of its cache, unless the machine sets that key itself.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class ImpliesAttribute(string mechanism, string key, string value) : Attribute
{
    public string Mechanism => mechanism;

    public string Key => key;

    public string Value => value;
}
