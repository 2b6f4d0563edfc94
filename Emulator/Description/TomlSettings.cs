using System.Text.RegularExpressions;
using Spear2Emu.Common;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Spear2Emu.Emulator.Description;

/// <summary>Reads TOML from its syntax tree, which unlike its object model knows each key's line.</summary>
internal static partial class TomlSettings
{
    // The syntax tree takes some hundred bytes for each byte of text.
    private const int MaxLength = 4 << 20;

    public static List<FileSetting> Parse(string text, string path)
    {
        DocumentSyntax document = ParseDocument(text, path);
        List<FileSetting> settings = Read(document.KeyValues, prefix: "", path);

        foreach (TableSyntaxBase table in document.Tables)
        {
            string name = NameOf(table.Name!);
            string origin = OriginOf(table.Name!, path);
            if (table is TableArraySyntax)
            {
                throw new InputException($"{origin}: write [{name}] with single brackets.");
            }

            settings.Add(new FileSetting(name, null, origin));
            settings.AddRange(Read(table.Items, name + ".", path));
        }

        return settings;
    }

    public static DocumentSyntax ParseDocument(string text, string path) =>
        ParseDocument(text, span => $"{path}:{span.Start.Line + 1}:{span.Start.Column + 1}");

    /// <summary>The keys of one table. Those of its inline tables get dotted names.</summary>
    public static List<FileSetting> Read(IEnumerable<KeyValueSyntax> pairs, string prefix, string path)
    {
        List<FileSetting> settings = [];
        foreach (KeyValueSyntax pair in pairs)
        {
            Add(settings, prefix, pair, path);
        }

        return settings;
    }

    public static object ParseValue(string text, string origin) =>
        ValueOf(ParseDocument("value = " + text, _ => origin).KeyValues.First().Value, origin);

    private static DocumentSyntax ParseDocument(string text, Func<SourceSpan, string> placeOf)
    {
        if (text.Length > MaxLength || EndlessKey().IsMatch(text))
        {
            throw new InputException(
                $"{placeOf(default)}: a TOML file has at most {MaxLength >> 20} MiB, and a key at most 100 parts.");
        }

        DocumentSyntax document;
        try
        {
            // TOML itself has these in lower case only.
            document = SyntaxParser.Parse(Literal().Replace(text, word => word.Value.ToLowerInvariant()), "", true);
        }
        catch (TomlException error)
        {
            throw new InputException($"{placeOf(default)}: not valid TOML: {error.Message}", error);
        }

        // Later diagnostics mostly follow from the first.
        return document.Diagnostics.FirstOrDefault(d => d.Kind == DiagnosticMessageKind.Error) is { } first
            ? throw new InputException(
                $"{placeOf(first.Span)}: not valid TOML: {first.Message.ReplaceLineEndings(" ").TrimEnd('.', ' ')}. "
                + "Write key = value, with words and sizes in quotes, as in size = \"4KiB\".")
            : document;
    }

    private static void Add(List<FileSetting> settings, string prefix, KeyValueSyntax pair, string path)
    {
        string key = prefix + NameOf(pair.Key!);
        string origin = OriginOf(pair.Key!, path);
        if (pair.Value is not InlineTableSyntax inline)
        {
            settings.Add(new FileSetting(key, ValueOf(pair.Value, origin), origin));
            return;
        }

        settings.Add(new FileSetting(key, null, origin));
        foreach (InlineTableItemSyntax item in inline.Items)
        {
            Add(settings, key + ".", item.KeyValue!, path);
        }
    }

    private static object ValueOf(ValueSyntax? value, string origin) => value switch
    {
        StringValueSyntax text => text.Value ?? "",
        IntegerValueSyntax integer => integer.Value,
        FloatValueSyntax real => real.Value,
        BooleanValueSyntax flag => flag.Value,
        ArraySyntax list => list.Items.Select(item => ValueOf(item.Value, origin)).ToArray(),
        _ => throw new InputException($"{origin}: a value must be a number, a string, true, false or a list of those."),
    };

    public static string NameOf(KeySyntax key) =>
        string.Join('.', key.DotKeys.Select(part => part.Key).Prepend(key.Key).Select(part =>
            part is BareKeySyntax bare ? bare.Key?.Text : (part as StringValueSyntax)?.Value));

    public static string OriginOf(SyntaxNode node, string path) => $"{path}:{node.Span.Start.Line + 1}";

    // The parser's memory grows with the square of a key's parts.
    [GeneratedRegex("""(?>\.[ \t]*(?>[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*){100}""")]
    private static partial Regex EndlessKey();

    [GeneratedRegex(@"^[\w. \t-]+=[ \t]*(true|false|0x)", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex Literal();
}
