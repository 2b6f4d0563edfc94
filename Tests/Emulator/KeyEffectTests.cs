using System.Globalization;
using System.Text;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Energy;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Emulator;

/// <summary>No key is accepted and then ignored in silence.</summary>
internal sealed class KeyEffectTests
{
    private const string NoEffect = "has no effect here";

    private static readonly MechanismCatalog Catalog = new MachineLoader().Catalog;
    private static readonly ProgramImage Program = Spear2Emu.Cli.ProgramResolver.Resolve("sort", null, null);
    private static readonly byte[] Trace = PhasedTrace();

    private static IEnumerable<TestCaseData> Benches => KeyBenches.All.Select((bench, index) =>
        new TestCaseData(bench).SetArgDisplayNames(bench.Table, $"{index}"));

    [Test]
    public void EveryTableOfKeysHasABench() => Assert.That(
        KeyBenches.All.Select(bench => SettingsOf(bench.Table)),
        Is.SupersetOf(Catalog.All.Concat(CoreContext.Catalog.All).Select(each => each.SettingsType).OfType<Type>()
            .Distinct()));

    [TestCaseSource(nameof(Benches))]
    public void ChangingAKeyAltersTheResultOrDrawsAWarningButNotBoth(KeyBench bench)
    {
        Table usual = ResultOf(bench, "")!;
        List<string> faults = [];
        foreach (SettingKey key in SettingsBinder.KeysOf(SettingsOf(bench.Table)))
        {
            string path = $"{bench.Table}.{key.Name}".TrimStart('.');
            if (!bench.Dormant.Contains(key.Name) && FaultOf(bench, usual, path, key) is { } fault)
            {
                faults.Add($"{path} {fault}");
            }
        }

        Assert.That(string.Join("; ", faults), Is.Empty, bench.Settings);
    }

    [TestCase("resize", "l1d.resize.policy=fixed l1d.resize.tau=0.5")]
    [TestCase("dvfs-online", "l1d.dvfs.mpki-threshold=1")]
    [TestCase("dvfs-fixed", "l1d.dvfs.low-volts=0.6")]
    [TestCase("way-reconfig", "l1d.way-reconfig.disabled=flush l1d.way-reconfig.victim-entries=8")]
    [TestCase("ct-cache-scaled", "l2.ct-cache.variant=static l2.ct-cache.grow-above=0.5")]
    [TestCase("smt", "l1d.accounting.policy=fixed l1d.accounting.lock-us=1")]
    [TestCase("adapt", "l1d.variation.predictor-entries=8")]
    [TestCase("adapt", "l1d.variation.max-code-growth=0.5")]
    [TestCase("adapt", "l1d.variation.group=4")]
    [TestCase("macau", "l2.macau.scrub=periodic")]
    [TestCase("parma", "l2.parma.upset-probability=1e-20 l2.parma.fit-per-mbit=1150")]
    [TestCase("spear2-direct", "core.recycle.edges=[[0,1,5],[1,0,5]] core.recycle.logic-depth=9")]
    public void TheLastSettingDrawsAWarningAndItsStoredMachineNone(string preset, string settings)
    {
        MachineDescription machine = Runs.Machine(preset, settings);
        string key = settings.Split(' ')[^1].Split('=')[0];
        Assert.That(machine.Warnings.Single(), Does.StartWith($"{key} {NoEffect}; it applies only with"));

        using var directory = new TemporaryDirectory();
        foreach (Table stored in (Table[])[machine.Describe(), new() { ["machine"] = machine.Describe() }])
        {
            File.WriteAllText(directory.PathOf("stored.json"), Runs.Json(stored));
            Assert.That(Runs.Machine(directory.PathOf("stored.json")).Warnings, Is.Empty);
        }
    }

    [Test]
    public void AKeyThatOnlyThePresetHasSetDrawsNoWarning() =>
        Assert.That(Runs.Machine("resize-scaled", "l1d.resize.policy=fixed").Warnings, Is.Empty);

    [TestCase("", "describes no cache")]
    [TestCase("# nothing yet\nschema = 1\n", "describes no cache")]
    [TestCase("{}", "describes no cache")]
    [TestCase("base = \"dvfs-fixed\"\n[l1d.dvfs]\nvolts = 1.0\n", $"l1d.dvfs.volts {NoEffect}")]
    [TestCase("{\"base\": \"dvfs-fixed\", \"l1d\": {\"dvfs\": {\"volts\": 1}}}", $"l1d.dvfs.volts {NoEffect}")]
    [TestCase("[memory]\nlatency = 20\n", null)]
    public void AMachineFileWarnsInRunsAndReplays(string text, string? warning)
    {
        using var directory = new TemporaryDirectory();
        File.WriteAllText(directory.PathOf("machine"), text);
        MachineDescription machine = Runs.Machine(directory.PathOf("machine"));
        foreach (Table result in (Table[])[Run(machine), TraceRuns.Replay(Trace, machine)])
        {
            Assert.That(result["warnings"], warning is null ? Is.Empty : Has.One.Contains(warning));
        }
    }

    [TestCase("l1d.dvfs.low-volts=0.6", false)]
    [TestCase("l1d.dvfs.low-volts=0.5", false)]
    [TestCase("l1d.dvfs.low-volts=0.55", true)]
    [TestCase("l1d.dvfs.low-volts=0.6 l1d.dvfs.errors-per-day=100", true)]
    public void AnErrorRateThatThePaperLacksIsAbsent(string settings, bool isKnown)
    {
        Table result = TraceRuns.Replay(Trace, Runs.Machine("dvfs-online", settings));
        var dvfs = (Table)result.At("caches.l1d.dvfs");
        Assert.That(dvfs.Contains("errors_per_day"), Is.EqualTo(isKnown));
        Assert.That(dvfs.Contains("expected_bit_errors"), Is.EqualTo(isKnown));
        Assert.That(result["warnings"], isKnown ? Is.Empty : Has.One.Contains("set l1d.dvfs.errors-per-day"));
    }

    /// <returns>Null if a value alters the result, or draws the warning, or if every other value is refused.</returns>
    private static string? FaultOf(KeyBench bench, Table usual, string path, SettingKey key)
    {
        object? current = ValueAt(usual, $"machine.{path}");
        string? fault = null;
        foreach (string value in OtherValues(key, current))
        {
            Table? result = ResultOf(bench, $"{path}={value}");
            if (result is null || Equals(ValueAt(result, $"machine.{path}"), current))
            {
                continue;
            }

            bool warns = ((IEnumerable<string>)result["warnings"])
                .Any(text => text.StartsWith($"{path} {NoEffect}", StringComparison.Ordinal));
            bool alters = Figures(result) != Figures(usual);
            if (warns || alters)
            {
                return warns && alters ? "is said to have no effect, but has one" : null;
            }

            fault = "has no effect, and draws no warning";
        }

        return fault;
    }

    private static IEnumerable<string> OtherValues(SettingKey key, object? current)
    {
        if (key.Choices.Count > 0)
        {
            return key.Choices;
        }

        if (KeyBenches.Values.TryGetValue(key.Name, out string[]? listed))
        {
            return listed;
        }

        double number = current is int or long or double ? Convert.ToDouble(current, CultureInfo.InvariantCulture) : 4;
        double[] numbers = [2 * number, number / 2, 1, 0, 2, 3, 0.01, 0.6, 16, 64, 1000, 1e6, 1e8];
        return ["true", "false", .. numbers.Select(each => each.ToString(CultureInfo.InvariantCulture))];
    }

    private static object? ValueAt(Table table, string path) => path.Split('.').Aggregate(
        (object?)table, (inner, name) => inner is Table outer && outer.Contains(name) ? outer[name] : null);

    /// <summary>A result without its machine, its warnings, and the logs of what adaptive caches have seen.</summary>
    private static string Figures(Table result) =>
        Runs.Json(Without(result, "machine", "warnings", "log", "illustrative"));

    private static Table Without(Table table, params string[] names)
    {
        Table kept = [];
        foreach ((string name, object value) in table.Where(entry => !names.Contains(entry.Key)))
        {
            kept[name] = value is Table inner ? Without(inner, names) : value;
        }

        return kept;
    }

    /// <returns>Null if the machine is refused.</returns>
    private static Table? ResultOf(KeyBench bench, string setting)
    {
        try
        {
            MachineDescription machine = Runs.BareMachine($"{bench.Settings} {setting}");
            return bench.RunsProgram ? Run(machine) : TraceRuns.Replay(Trace, machine);
        }
        catch (InputException) when (setting != "")
        {
            return null;
        }
    }

    private static Table Run(MachineDescription machine) =>
        Simulation.Run(machine, Program, new RunOptions { MaxCycles = 30_000 }).Describe();

    private static Type SettingsOf(string table) => table.Split('.') switch
    {
        [""] => typeof(GeneralSettings),
        ["core"] => typeof(CoreSettings),
        ["memory"] => typeof(MemorySettings),
        ["energy"] => typeof(EnergySettings),
        ["core", string name] => CoreContext.Catalog.Find(name)!.SettingsType!,
        [_, string name] => Catalog.Find(name)!.SettingsType!,
        _ => typeof(CacheSettings),
    };

    /// <summary>Loops over arrays of different sizes, so that adaptive caches have phases to find.</summary>
    private static byte[] PhasedTrace()
    {
        var random = new SeededRandom(1, "phases");
        var text = new StringBuilder();
        int[] arrayBytes = [128, 900, 40_000, 400, 1500, 12_000, 128, 900, 3000, 400];
        foreach ((int phase, int bytes) in arrayBytes.Index())
        {
            for (int step = 0; step < 800; step++)
            {
                int pc = 0x1000 + (phase * 0x130) + (step % 40 * 4) + (step / 10 % 4 * 0x90);
                int offset = step % 2 == 0 ? step * 16 % bytes : random.Next(bytes) & ~3;
                int address = (0x10000 * (1 + (phase % 3))) + offset + (random.Next(40) == 0 ? step << 14 : 0);
                text.Append($"2 {pc:x}\n{(step % 5 == 0 ? 1 : 0)} {address:x}\n");
                text.Append(step % 50 == 0 ? $"0 {address:x}\n" : "");
            }
        }

        return Encoding.ASCII.GetBytes(text.ToString());
    }
}
