using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;

namespace Spear2Emu.Lab.Exercises;

/// <summary>Reads the keys of one TOML table by type. Each error names the line, and the form that is wanted.</summary>
internal sealed class KeyReader
{
    private readonly List<FileSetting> _settings;

    /// <param name="origin">The place of the table itself.</param>
    /// <exception cref="InputException">The table has a key that is not among <paramref name="known"/>.</exception>
    public KeyReader(List<FileSetting> settings, string origin, params string[] known)
    {
        _settings = settings;
        Origin = origin;
        if (settings.Find(setting => !known.Contains(setting.Key)) is { } unknown)
        {
            throw new InputException(
                $"{unknown.Origin}: unknown key '{unknown.Key}' here.{Suggestion.WithChoices(unknown.Key, known)}");
        }
    }

    public string Origin { get; }

    public string OriginOf(string key) => Find(key)?.Origin ?? Origin;

    public object? Raw(string key) => Find(key) is { } setting ? setting.Value ?? setting : null;

    public string? Text(string key) => Raw(key) switch
    {
        null => null,
        string text when !text.Contains('\0') => text.Replace("\r\n", "\n", StringComparison.Ordinal),
        _ => throw Wrong(key, "text in quotes"),
    };

    public string RequiredText(string key) => Text(key) switch
    {
        { Length: > 0 } text => text,
        _ => throw new InputException($"{OriginOf(key)}: add {key} = \"...\"."),
    };

    /// <summary>Numbers may stand without quotes, as arguments often do.</summary>
    public string[] Words(string key) => Raw(key) switch
    {
        null => [],
        object[] items when items.All(item => item is long || (item is string text && !text.Contains('\0'))) =>
            Array.ConvertAll(items, item => $"{item}"),
        _ => throw Wrong(key, $"a list with each item in quotes of its own, as in {key} = [\"a\", \"b\"]"),
    };

    public double? Number(string key) => Raw(key) switch
    {
        null => null,
        long number => number,
        double number when double.IsFinite(number) => number,
        _ => throw Wrong(key, "a number without quotes"),
    };

    public long? WholeNumber(string key, long least, long most) => Number(key) switch
    {
        null => null,
        double number when double.IsInteger(number) && number >= least && number <= most => (long)number,
        _ => throw Wrong(key, $"a whole number from {least} to {most}"),
    };

    public InputException Wrong(string key, string form) => new($"{OriginOf(key)}: {key} must be {form}.");

    private FileSetting? Find(string key) => _settings.Find(setting => setting.Key == key);
}
