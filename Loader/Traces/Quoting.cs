namespace Spear2Emu.Loader.Traces;

internal static class Quoting
{
    private const int MaxLength = 60;

    /// <summary>The start of a text from a file, without anything that would steer a terminal.</summary>
    public static string Clean(string text) =>
        string.Concat(text.Trim().Take(MaxLength).Select(each => char.IsControl(each) ? ' ' : each)).Trim();
}
