using System.Text.Json.Serialization;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>One machine of a sweep.</summary>
/// <param name="Base">The preset or file.</param>
/// <param name="Values">One for each of the sweep's variations.</param>
/// <param name="Label">What tells it from the others.</param>
internal sealed record SweepPoint(string Base, IReadOnlyList<string> Values, string Label, MachineDescription Machine);

/// <summary>A combination that cannot run.</summary>
/// <param name="Workload">Null if the machine is impossible whatever runs on it.</param>
internal sealed record SkippedRun(string? Workload, string Machine, string Reason);

/// <summary>Every base machine crossed with every value of every variation.</summary>
internal sealed class SweepGrid
{
    public const int MaxMachines = 4096;

    // A sweep keeps all its hierarchies in memory, at a few dozen bytes a line.
    private const long MaxLines = 1 << 26;

    private long _lines;

    /// <param name="bases">Presets or files; none means the default preset.</param>
    /// <param name="settings">Applied to every machine, before the varied values.</param>
    public SweepGrid(
        MachineLoader loader,
        IReadOnlyList<string> bases,
        IReadOnlyList<string> settings,
        IReadOnlyList<Variation> variations)
    {
        Bases = bases.Count == 0 ? [Presets.DefaultName] : [.. bases.Distinct()];
        (Settings, Variations) = (settings, variations);
        Check(variations);
        List<string[]> combinations = [[]];
        foreach (Variation variation in variations)
        {
            combinations =
                [.. combinations.SelectMany(start => variation.Values.Select(last => (string[])[.. start, last]))];
        }

        foreach (string name in Bases)
        {
            int before = Points.Count;
            combinations.ForEach(values => Add(loader, name, values));

            // Most likely a misspelt key or file, which must not pass for an impossible combination.
            if (Points.Count == before && (Bases.Count == 1 || (!Path.Exists(name) && Presets.Find(name) is null)))
            {
                throw new InputException(Skipped[^combinations.Count].Reason);
            }
        }

        if (Points.Count == 0)
        {
            throw new InputException(Skipped[0].Reason);
        }
    }

    /// <summary>As a shard has stored it.</summary>
    [JsonConstructor]
    public SweepGrid(
        IReadOnlyList<string> bases, IReadOnlyList<string> settings, IReadOnlyList<Variation> variations,
        List<SweepPoint> points, List<SkippedRun> skipped) =>
        (Bases, Settings, Variations, Points, Skipped) = (bases, settings, variations, points, skipped);

    public IReadOnlyList<string> Bases { get; }

    public IReadOnlyList<string> Settings { get; }

    public IReadOnlyList<Variation> Variations { get; }

    [JsonIgnore]
    public IReadOnlyList<string> Keys => field ??= [.. Variations.Select(variation => variation.Key)];

    public List<SweepPoint> Points { get; } = [];

    public List<SkippedRun> Skipped { get; } = [];

    /// <summary>Gives the default <c>[energy]</c> to each machine that has none.</summary>
    public void AddEnergy()
    {
        for (int i = 0; i < Points.Count; i++)
        {
            Points[i] = Points[i] with { Machine = Points[i].Machine.WithEnergy() };
        }
    }

    /// <param name="without">Picks keys to leave out.</param>
    public string LabelOf(string name, IReadOnlyList<string> values, Func<string, bool>? without = null)
    {
        IEnumerable<string> varied =
            Keys.Zip(values).Where(pair => without?.Invoke(pair.First) != true).Select(Assignment);
        string label = string.Join(' ', Bases.Count > 1 ? varied.Prepend(name) : varied);
        return label.Length > 0 ? label : name;
    }

    private static string Assignment((string Key, string Value) setting) => $"{setting.Key}={setting.Value}";

    private void Check(IReadOnlyList<Variation> variations)
    {
        if (Keys.CountBy(key => key).FirstOrDefault(use => use.Value > 1).Key is { } repeated)
        {
            throw new InputException($"--vary {repeated} is given twice; list all its values at once, with commas.");
        }

        double machines = variations.Aggregate((double)Bases.Count, (count, next) => count * next.Values.Count);
        if (machines > MaxMachines)
        {
            throw new InputException(
                $"This sweep has {machines:N0} machines, and the limit is {MaxMachines:N0}; split it, or vary less.");
        }
    }

    private void Add(MachineLoader loader, string name, string[] values)
    {
        string label = LabelOf(name, values);
        string[] varied = [.. Keys.Zip(values).Select(Assignment)];
        try
        {
            MachineDescription machine = loader.Load(name, [.. Settings, .. varied]);

            // Some mechanisms refuse a machine only when they are built.
            Hierarchy Build(RehearsalLog? rehearsalLog) =>
                new(machine.Hierarchy, machine.Seed, new CounterBank(), rehearsalLog: rehearsalLog);
            Build(RehearsalLog.Rehearse(machine.Hierarchy, rehearsalLog => Build(rehearsalLog)));
            Points.Add(new SweepPoint(name, values, label, machine));
            _lines += machine.Hierarchy.Caches.Sum(cache => (long)cache.Geometry.Frames);
        }
        catch (InputException error)
        {
            // The message blames the setting that came last, but any of the varied ones may be at fault.
            string reason = varied.Aggregate(error.Message, (text, own) => text.Replace($"--set {own}: ", ""));
            Skipped.Add(new SkippedRun(null, label, reason));
        }

        if (_lines > MaxLines)
        {
            throw new InputException($"The caches of this sweep have more than {MaxLines:N0} lines in all; split it.");
        }
    }
}
