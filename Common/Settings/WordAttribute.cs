namespace Spear2Emu.Common.Settings;

/// <summary>What machine files call an enum's member, where that does not follow from its name.</summary>
[AttributeUsage(AttributeTargets.Field)]
internal sealed class WordAttribute(string word) : Attribute
{
    public string Word => word;
}
