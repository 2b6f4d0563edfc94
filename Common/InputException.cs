namespace Spear2Emu.Common;

/// <summary>
/// Something that the user gave us is wrong. The message is shown as it is, so it names the file, line or key and
/// the fix. It may hold several lines, one for each error.
/// </summary>
public sealed class InputException : Exception
{
    internal InputException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
