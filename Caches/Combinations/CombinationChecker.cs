using Spear2Emu.Caches.Description;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Combinations;

/// <summary>Refuses the first pair of features that one of the <see cref="Rules"/> forbids.</summary>
internal static class CombinationChecker
{
    /// <summary>What stands in each of its messages.</summary>
    public const string Refusal = "cannot be combined with";

    /// <param name="others">What else the run has, such as its threads and the mechanisms of its core.</param>
    /// <exception cref="InputException">It names both features, and gives the reason.</exception>
    public static void Check(HierarchyDescription hierarchy, params Feature[] others)
    {
        List<Feature> features = hierarchy.Features();
        features.AddRange(others);
        Check(features);
    }

    public static void Check(List<Feature> features)
    {
        foreach (Rule rule in Rules.All)
        {
            foreach (Feature first in features)
            {
                if (first.Has(rule.First) && OpponentOf(first, rule, features) is { } second)
                {
                    throw Conflict(first, second, rule);
                }
            }
        }
    }

    private static Feature? OpponentOf(Feature first, Rule rule, List<Feature> features) =>
        features.Find(other => !ReferenceEquals(other, first) && rule.Opposes(other) && rule.Reaches(first, other));

    private static InputException Conflict(Feature first, Feature second, Rule rule)
    {
        // What was set on the command line is the likelier cause than a preset or a file.
        bool blamesSecond = first.Origin is null || (IsOption(second.Origin) && !IsOption(first.Origin));
        string? origin = blamesSecond ? second.Origin : first.Origin;
        string place = origin is null ? "" : $"{origin}: ";
        return new InputException(
            $"{place}{first.Name} {Refusal} {second.Name}, since {rule.Reason}. Leave out one of them.");
    }

    private static bool IsOption(string? origin) => origin?.StartsWith("--", StringComparison.Ordinal) == true;
}
