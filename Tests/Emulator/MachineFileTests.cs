using System.Text;
using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Emulator;

internal sealed class MachineFileTests
{
    private const string TwoWay =
        "base = \"spear2-direct\"\n[l1d]\nsize = \"2KiB\" # twice the preset's\nways = 2\nwrite = \"back\"\n";

    [TestCase("spear2-direct", 64, 1, "lru")]
    [TestCase("spear2-two-way", 32, 2, "fifo")]
    [TestCase("spear2-full", 1, 64, "fifo")]
    public void PresetsHaveTheThesisSixtyFourBlocksOfFour(string preset, int sets, int ways, string replacement)
    {
        MachineDescription machine = Runs.Machine(preset);
        Assert.That(machine.Hierarchy.Caches.Select(cache => cache.Geometry),
            Is.EqualTo(new CacheGeometry[] { new(sets, ways, 8), new(sets, ways, 16) }));
        Assert.That(machine.Hierarchy.Caches.Select(cache => cache.Settings.Replacement), Is.All.EqualTo(replacement));
    }

    [Test]
    public void EveryPresetRuns([ValueSource(typeof(Presets), nameof(Presets.All))] Preset preset) =>
        Assert.That(Runs.Execute(Runs.Program(32, 0x0071, 0xAC00), machine: Runs.Machine(preset.Name)).Result.ExitCode,
            Is.EqualTo(7));

    [Test]
    public void AFileBuildsOnItsBaseAndSettingsOnTheFile()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("sub/two.toml", TwoWay);
        string path =
            directory.Write("sub/top.toml", "base = 'two.toml'\nl1i = 'off'\nl2 = { size = '8K', line = 32 }");
        Table machine = new MachineLoader().Load(path, "l1d.ways=full", "memory.latency=0x10").Describe();

        Assert.That(machine.Contains("l1i"), Is.False);
        Assert.That(
            new[] { "l1d.size", "l1d.line", "l1d.ways", "l1d.write-allocate", "l2.size", "l2.write-allocate",
                "memory.latency" }.Select(machine.At),
            Is.EqualTo(new object[] { 2048, 16, "full", true, 8192, false, 16 }));
    }

    [Test]
    public void AFileWithoutBaseHasNoCaches() => Assert.That(Load("[memory]\nlatency = 3").Hierarchy.Caches, Is.Empty);

    [Test]
    public void AResolvedMachineReadsBackAsItself() => Seeds.ForEach(30, random =>
    {
        string described = Runs.Json(
            new Table { ["machine"] = Runs.BareMachine(new RandomMachines(random).Create()).ForWidth(32).Describe() });
        Assert.That(Runs.Json(new Table { ["machine"] = Load(described).Describe() }), Is.EqualTo(described));
    });

    [Test]
    public void AFileMeansTheSameHoweverItWasSaved()
    {
        using var directory = new TemporaryDirectory();
        byte[][] variants =
        [
            [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(TwoWay.ReplaceLineEndings("\r\n"))],
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(TwoWay)],
            Encoding.UTF8.GetBytes(TwoWay.ToUpperInvariant().Replace(' ', '\t').TrimEnd()),
        ];
        foreach (byte[] variant in variants)
        {
            Table machine = new MachineLoader().Load(directory.Write("m.toml", variant)).Describe();
            Assert.That(Runs.Json(machine), Is.EqualTo(Runs.Json(Load(TwoWay).Describe())));
        }
    }

    [TestCase("2048", 2048)]
    [TestCase("2k", 2048)]
    [TestCase("2KB", 2048)]
    [TestCase("0.5MiB", 524288)]
    [TestCase("512B", 512)]
    [TestCase("0x800", 2048)]
    public void SizesTakeUnits(string text, int bytes) =>
        Assert.That(Runs.Machine(settings: $"l1d.size={text}").Hierarchy.L1D!.Settings.Size, Is.EqualTo(bytes));

    [TestCase("[l1d]\nsize = 1024\nlien = 16", "m.toml:3: unknown key 'l1d.lien'. Did you mean 'l1d.line'?")]
    [TestCase("[l1dd]", "m.toml:1: unknown key 'l1dd'. Did you mean 'l1d'?")]
    [TestCase("[l1d]\nsize = 1024\nline = 16\nreplacement = 'lur'",
        "m.toml:4: l1d.replacement cannot be 'lur'. Did you mean 'lru'?")]
    [TestCase("[l1d]\nsize = 1024\nline = 16\nwrite = 'bakc'", "Did you mean 'back'?")]
    [TestCase("[l1d]\nsize = 1024", "l1d.line is missing")]
    [TestCase("[l1d]\nsize = 1000\nline = 16", "not a whole number of 16-byte lines; use a size such as 1KiB")]
    [TestCase("[l1d]\nsize = 1024\nline = 24", "m.toml:3: l1d.line must be a power of two")]
    [TestCase("[l1d]\nsize = 1024\nline = 16\nways = 3", "3 ways do not divide its 64 lines")]
    [TestCase("[l1d]\nsize = 48\nline = 16", "3 sets")]
    [TestCase("[l1d]\nsize = 1024\nline = 16\nways = 0", "whole number from 1")]
    [TestCase("[l1d]\nsize = '1 parsec'\nline = 16", "must be a size")]
    [TestCase("[l1d]\nsize = 4KiB", "m.toml:2:")]
    [TestCase("[memory]\nlatency = -1", "m.toml:2: memory.latency must be a whole number from 0")]
    [TestCase("[memory]\nlatency = 1\nlatency = 2", "m.toml:3:")]
    [TestCase("[core]\nwidth = 8", "must be 32 or 16")]
    [TestCase("l1d = 4", "l1d is a table")]
    [TestCase("base = 'spear2-driect'", "Did you mean 'spear2-direct'?")]
    [TestCase("base = 'm.toml'", "in a circle")]
    [TestCase("schema = 2", "upgrade")]
    public void BadFilesNameThePlaceAndTheFix(string text, string message) =>
        Assert.That(() => Load(text), Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void AProgramOfTheOtherWidthIsRefused() => Assert.That(
        () => Runs.Machine(settings: "core.width=16").ForWidth(32),
        Throws.TypeOf<InputException>().With.Message.Contains("--set core.width=32"));

    private static MachineDescription Load(string text)
    {
        using var directory = new TemporaryDirectory();
        return new MachineLoader().Load(directory.Write("m.toml", text));
    }
}
