using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces.Text;

/// <summary>What the words in a trace's kind column mean. Letter case does not matter.</summary>
internal sealed class KindWords
{
    private static readonly Dictionary<string, RecordKind> Meanings = new(StringComparer.OrdinalIgnoreCase)
    {
        ["read"] = RecordKind.Read,
        ["write"] = RecordKind.Write,
        ["fetch"] = RecordKind.Fetch,
        ["modify"] = RecordKind.Modify,
        ["skip"] = RecordKind.Skip,
        ["other-read"] = RecordKind.OtherRead,
        ["copy-back"] = RecordKind.CopyBack,
        ["invalidate"] = RecordKind.Invalidate,
    };

    private readonly Dictionary<string, RecordKind> _given = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Only the words that need no explanation.</summary>
    public static KindWords Usual { get; } = new();

    /// <param name="text">As in "0=read,1=write,2=skip". It adds to the usual words, and wins over them.</param>
    public static KindWords Parse(string text)
    {
        var kinds = new KindWords();
        foreach (string pair in text.Split(',', StringSplitOptions.TrimEntries))
        {
            if (pair.Split('=', StringSplitOptions.TrimEntries) is not [{ Length: > 0 } word, string meaning])
            {
                throw new InputException($"--kinds: expected WORD=MEANING, as in 0=read,1=write, not '{pair}'.");
            }

            if (!Meanings.TryGetValue(meaning, out RecordKind kind))
            {
                throw new InputException(
                    $"--kinds: {word} cannot mean '{meaning}'.{Suggestion.WithChoices(meaning, Meanings.Keys)}");
            }

            if (!kinds._given.TryAdd(word, kind))
            {
                throw new InputException($"--kinds: '{word}' is given twice.");
            }
        }

        return kinds;
    }

    /// <summary>Whether the user has said what it means.</summary>
    public bool Explains(string word) => _given.ContainsKey(word);

    /// <param name="format">Dinero's formats have some words of their own.</param>
    public RecordKind? MeaningOf(string word, TraceFormat format = TraceFormat.Columns)
    {
        if (_given.TryGetValue(word, out RecordKind given))
        {
            return given;
        }

        // Those that begin with "p_" are DRAMSim's. An "m" is left out, since Lackey and Dinero disagree on it.
        return (word.ToLowerInvariant(), format) switch
        {
            ("0" or "r" or "rd" or "read" or "l" or "ld" or "load" or "p_mem_rd" or "p_lock_rd", _) => RecordKind.Read,
            ("1" or "w" or "wr" or "write" or "s" or "st" or "store" or "p_mem_wr" or "p_lock_wr", _) =>
                RecordKind.Write,
            ("2" or "i" or "fetch" or "ifetch" or "inst" or "instr" or "instruction" or "p_fetch", _) =>
                RecordKind.Fetch,
            ("modify" or "rmw", _) => RecordKind.Modify,
            ("3", TraceFormat.Din) or ("m", TraceFormat.Xdin) => RecordKind.OtherRead,
            ("4", TraceFormat.Din) or ("c", TraceFormat.Xdin) => RecordKind.CopyBack,
            ("5", TraceFormat.Din) or ("v", TraceFormat.Xdin) => RecordKind.Invalidate,
            _ => null,
        };
    }

    public override string ToString() => string.Join(
        ',', _given.Select(pair => $"{pair.Key}={Meanings.First(meaning => meaning.Value == pair.Value).Key}"));
}
