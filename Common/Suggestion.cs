using Fastenshtein;

namespace Spear2Emu.Common;

/// <summary>Helps with a misspelt name.</summary>
internal static class Suggestion
{
    /// <summary>The candidate closest to <paramref name="typed"/>, or null when none is a plausible match.</summary>
    public static string? Nearest(string typed, IEnumerable<string> candidates)
    {
        var from = new Levenshtein(typed.ToLowerInvariant());
        int furthest = Math.Max(2, typed.Length / 3);
        return candidates
            .Select(name => (Name: name, Distance: from.DistanceFrom(name.ToLowerInvariant())))
            .Where(match => match.Distance <= furthest)
            .OrderBy(match => match.Distance)
            .Select(match => match.Name)
            .FirstOrDefault();
    }

    /// <summary>A sentence to append to an error, with its leading space; empty when nothing is close.</summary>
    public static string DidYouMean(string typed, IEnumerable<string> candidates) =>
        Nearest(typed, candidates) is { } nearest ? $" Did you mean '{nearest}'?" : "";

    /// <summary>Like <see cref="DidYouMean"/>, followed by every choice.</summary>
    public static string WithChoices(string typed, IReadOnlyCollection<string> choices) =>
        $"{DidYouMean(typed, choices)} Choose from: {string.Join(", ", choices)}.";
}
