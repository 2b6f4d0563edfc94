namespace Spear2Emu.Common.Settings;

/// <summary>A value as the user wrote it: a long, double, bool, string, list of those, or a further table.</summary>
/// <param name="Origin">The file and line, or the option, that it came from.</param>
/// <param name="IsUsers">Whether the user chose it, and not a preset, a stored result or another key.</param>
internal sealed record RawSetting(object Value, string Origin, bool IsUsers = false);

/// <summary>One table of a machine description before it is checked. Later sources overwrite earlier ones.</summary>
/// <param name="path">Its dotted name; empty for the whole description.</param>
internal sealed class SettingTable(string path, string origin)
{
    private readonly OrderedDictionary<string, RawSetting> _entries = [];

    public string Path => path;

    /// <summary>The source that changed this table last, which is the likeliest cause of a conflict in it.</summary>
    public string Origin { get; private set; } = origin;

    public IEnumerable<string> Names => _entries.Keys;

    /// <summary>Whether the user has set anything in it, or in a table under it.</summary>
    public bool HasUsersKeys =>
        _entries.Values.Any(entry => entry.IsUsers || entry.Value is SettingTable { HasUsersKeys: true });

    public RawSetting? this[string name] => _entries.GetValueOrDefault(name);

    public string KeyOf(string name) => path.Length == 0 ? name : $"{path}.{name}";

    public void Set(string dottedKey, object value, string source, bool isUsers = false)
    {
        int dot = dottedKey.LastIndexOf('.');
        SettingTable table = dot < 0 ? this : Open(dottedKey[..dot], source);
        table._entries[Normalise(dottedKey[(dot + 1)..])] = new RawSetting(value, source, isUsers);
        table.Origin = source;
    }

    /// <summary>The table of that name, made if it is not there.</summary>
    public SettingTable Open(string dottedKey, string source)
    {
        SettingTable table = this;
        foreach (string name in dottedKey.Split('.').Select(Normalise))
        {
            if (table[name]?.Value is not SettingTable inner)
            {
                inner = new SettingTable(table.KeyOf(name), source);
                table._entries[name] = new RawSetting(inner, source);
            }

            table = inner;
        }

        return table;
    }

    /// <summary>
    /// The table of that name, or null. A table can also be switched with "on" or "off", which is how a command
    /// line adds a mechanism with its defaults or takes a cache away from a preset.
    /// </summary>
    public SettingTable? FindTable(string name) => this[name] switch
    {
        null => null,
        { Value: SettingTable table } => table,
        { } raw => raw.Value.ToString()!.ToLowerInvariant() switch
        {
            "on" or "true" or "{}" => new SettingTable(KeyOf(name), raw.Origin),
            "off" or "false" or "none" => null,
            _ => throw Error(name, $"is a table: set its keys, as in {KeyOf(name)}.KEY, or switch it 'on' or 'off'."),
        },
    };

    public void RefuseUnknownKeys(IReadOnlyCollection<string> known)
    {
        if (Names.FirstOrDefault(name => !known.Contains(name)) is not { } unknown)
        {
            return;
        }

        string advice = Suggestion.Nearest(unknown, known) is { } nearest ? $"Did you mean '{KeyOf(nearest)}'?"
            : known.Count == 0 ? $"{path} has no keys."
            : $"Choose from: {string.Join(", ", known)}.";
        throw new InputException($"{_entries[unknown].Origin}: unknown key '{KeyOf(unknown)}'. {advice}");
    }

    /// <summary>An error about one key, at the place where it was set.</summary>
    public InputException Error(string name, string predicate) =>
        new($"{this[name]?.Origin ?? Origin}: {KeyOf(name)} {predicate}");

    private static string Normalise(string name) => name.Trim().ToLowerInvariant();
}
