using Spear2Emu.Common;

namespace Spear2Emu.Cli.Debugger;

/// <summary>The words of a command that are still to be read.</summary>
internal sealed class Words(string line)
{
    private readonly Queue<string> _rest = new(line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>What a mistake is answered with.</summary>
    public string Usage { get; set; } = "";

    public string? Next => _rest.TryPeek(out string? word) ? word : null;

    /// <summary>The name that a word is, or is the start of.</summary>
    public static string Complete(string word, IReadOnlyCollection<string> names, string what)
    {
        string[] fitting = [.. names.Where(name => name.StartsWith(word, StringComparison.Ordinal))];
        return names.Contains(word) ? word
            : fitting.Length == 1 ? fitting[0]
            : throw new InputException(fitting.Length == 0
                ? $"There is no {what} '{word}'.{Suggestion.WithChoices(word, names)}"
                : $"'{word}' could be {string.Join(" or ", fitting)}; type more of it.");
    }

    public string Take() => _rest.TryDequeue(out string? word) ? word : throw Misuse("Something is missing.");

    /// <summary>At least one word, and all that follow it.</summary>
    public string TakeRest()
    {
        string rest = string.Join(' ', [Take(), .. _rest]);
        _rest.Clear();
        return rest;
    }

    public bool TryTake(string word) => Next == word && _rest.TryDequeue(out _);

    public string TakeOneOf(params string[] names) => Complete(Take(), names, "choice");

    /// <param name="otherwise">What a missing number stands for; null if it must be given.</param>
    public long TakeNumber(long least, long most, long? otherwise = null)
    {
        if (Next is null && otherwise is { } assumed)
        {
            return assumed;
        }

        string word = Take();
        return Numbers.TryParseInteger(word, out long number) && number >= least && number <= most
            ? number
            : throw Misuse($"'{word}' is not a number from {least}{(most == long.MaxValue ? " up" : $" to {most}")}.");
    }

    /// <summary>Commands call it before they change anything.</summary>
    public void End()
    {
        if (Next is { } word)
        {
            throw Misuse($"'{word}' is one word too many.");
        }
    }

    private InputException Misuse(string problem) => new($"{problem} Usage: {Usage}");
}
