using OxyPlot;

namespace Spear2Emu.Cli.Html;

/// <summary>
/// Measures a plot's text without knowing the font that will draw it. A viewer that lacks Arial mostly takes DejaVu
/// Sans, which is a sixth wider, so each letter is given the room that the wider of the two needs.
/// </summary>
internal sealed class TextWidths() : PdfRenderContext(1, 1, OxyColors.White)
{
    public const double FontSize = 12;

    // Any other letter may be as wide as an ideograph or an emoji.
    private const int OtherWidth = 125;
    private const double Margin = 1.04;

    // In hundredths of the font's size, from the space to the tilde.
    private static readonly byte[] AsciiWidths =
    [
        32, 41, 46, 84, 64, 96, 78, 28, 40, 40, 50, 84, 32, 37, 32, 34, 64, 64, 64, 64, 64, 64, 64, 64,
        64, 64, 34, 34, 84, 84, 84, 54, 102, 69, 69, 73, 78, 67, 62, 78, 76, 30, 50, 67, 56, 87, 75, 79,
        67, 79, 73, 67, 62, 74, 69, 99, 69, 67, 69, 40, 34, 40, 84, 56, 50, 62, 64, 55, 64, 62, 36, 64,
        64, 28, 28, 58, 28, 98, 64, 62, 64, 64, 42, 53, 40, 64, 60, 82, 60, 60, 53, 64, 34, 64, 84,
    ];

    /// <returns>Pixels.</returns>
    public static double Of(string text, double fontSize = FontSize) =>
        Margin * fontSize / 100 * text.EnumerateRunes().Sum(
            letter => letter.Value is >= ' ' and <= '~' ? AsciiWidths[letter.Value - ' '] : OtherWidth);

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        new(Of(text, fontSize), 1.25 * fontSize);
}
