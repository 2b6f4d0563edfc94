using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies.Suites;

/// <summary>
/// A study's figures by program and machine, and their means over the programs. Means over different programs would
/// not compare, so a program that lacks a result on any machine counts on none.
/// </summary>
internal sealed class SuiteMeans
{
    private readonly Dictionary<(string Program, string Label), ProgramScore> _scores = [];

    public SuiteMeans(IEnumerable<ProgramScore> scores)
    {
        List<ProgramScore> all = [.. scores];
        all.ForEach(score => _scores[(score.Program, score.Label)] = score);
        Labels = [.. all.Select(score => score.Label).Distinct()];
        ILookup<bool, string> isComplete = all.Select(score => score.Program).Distinct()
            .ToLookup(program => Labels.All(label => _scores.ContainsKey((program, label))));
        Programs = [.. isComplete[true]];
        Incomplete = [.. isComplete[false]];
        Paths = [.. all.SelectMany(score => score.Metrics.Keys).Distinct()];
    }

    public IReadOnlyList<string> Labels { get; }

    /// <summary>Those that the means are over.</summary>
    public IReadOnlyList<string> Programs { get; }

    /// <summary>Those that have a result on only some of the machines.</summary>
    public IReadOnlyList<string> Incomplete { get; }

    public IReadOnlyList<string> Paths { get; }

    /// <summary>
    /// Finds the labels that a user means. A part of a label, such as one varied key, means all that have it.
    /// </summary>
    /// <exception cref="InputException">There is none.</exception>
    public static List<string> Match(string given, IReadOnlyList<string> labels)
    {
        HashSet<string> words = WordsOf(given);
        List<string> same = [.. labels.Where(label => WordsOf(label).SetEquals(words))];
        List<string> found = same.Count > 0 ? same : [.. labels.Where(label => WordsOf(label).IsSupersetOf(words))];
        if (found.Count == 0 || words.Count == 0)
        {
            throw new InputException(
                $"--relative-to {given}: no machine has this label. Choose from: "
                + $"{string.Join("; ", labels.Take(20))}{(labels.Count > 20 ? "; ..." : ".")}");
        }

        return found;
    }

    public Estimate? ValueOf(string program, string label, string path) =>
        _scores[(program, label)].Metrics.TryGetValue(path, out Estimate value) ? value : null;

    /// <summary>The arithmetic mean over the programs that have the metric; null if none has.</summary>
    public Estimate? Mean(string label, string path) =>
        ValuesOf(label, path) is { Count: > 0 } values ? Estimate.Mean(values) : null;

    /// <summary>Not a number if a value is negative, or if there is none.</summary>
    public double GeometricMean(string label, string path) => ValuesOf(label, path) switch
    {
        [] => double.NaN,
        [var only] when only.Rate >= 0 => only.Rate,
        var values => Math.Exp(values.Average(value => Math.Log(value.Rate))),
    };

    /// <summary>
    /// Each figure over the same program's on a baseline. Of several baselines, each machine takes the one most like
    /// it. A figure whose baseline is 0 has no ratio.
    /// </summary>
    public SuiteMeans RelativeTo(string given)
    {
        List<(string Label, HashSet<string> Words)> baselines =
            Match(given, Labels).ConvertAll(label => (label, WordsOf(label)));
        Dictionary<string, string> baselineOf = Labels.ToDictionary(
            label => label, label => baselines.MaxBy(baseline => WordsOf(label).Count(baseline.Words.Contains)).Label);
        return new SuiteMeans(
            from program in Programs
            from label in Labels
            select Ratios(_scores[(program, label)], _scores[(program, baselineOf[label])]));
    }

    /// <summary>The JSON's <c>means</c>.</summary>
    /// <param name="relative">From <see cref="RelativeTo"/>, if the user has named a baseline.</param>
    public List<Table> Describe(SuiteMeans? relative) => Programs.Count == 0 ? [] :
    [
        .. Labels.Select(label =>
        {
            var entry = new Table { ["label"] = label, ["programs"] = Programs, ["metrics"] = MetricsOf(label) };
            if (relative is not null)
            {
                entry["relative"] = relative.MetricsOf(label);
            }

            return entry;
        }),
    ];

    private static ProgramScore Ratios(ProgramScore score, ProgramScore baseline)
    {
        OrderedDictionary<string, Estimate> ratios = [];
        foreach ((string path, Estimate value) in score.Metrics)
        {
            if (baseline.Metrics.TryGetValue(path, out Estimate divisor) && divisor.Rate != 0)
            {
                ratios[path] = ReferenceEquals(score, baseline) ? Estimate.Exactly(1) : value.Over(divisor);
            }
        }

        return score with { Metrics = ratios };
    }

    /// <summary>The words of a label, with sizes in bytes, so that 1K finds 1KiB.</summary>
    private static HashSet<string> WordsOf(string label) =>
    [
        .. label.ToLowerInvariant().Split([' ', ','], StringSplitOptions.RemoveEmptyEntries).Select(word =>
            word.Split('=') is [string key, string value] && ByteSize.TryParse(value, out long bytes)
                ? $"{key}={bytes}"
                : word),
    ];

    private List<Estimate> ValuesOf(string label, string path) =>
        [.. Programs.Select(program => ValueOf(program, label, path)).OfType<Estimate>()];

    private Table MetricsOf(string label)
    {
        Table metrics = [];
        foreach (string path in Paths)
        {
            if (Mean(label, path) is not { } mean)
            {
                continue;
            }

            var means = new Table { ["mean"] = mean.Rate, ["geomean"] = GeometricMean(label, path) };
            if (!mean.IsExact)
            {
                means["low"] = mean.Low;
                means["high"] = mean.High;
            }

            metrics[path] = means;
        }

        return metrics;
    }
}
