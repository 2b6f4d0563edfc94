using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

/// <summary>Faults in and through buffers, sub-lines, inclusion, further levels, adaptive caches and memory.</summary>
internal sealed class CombinedFaultTests
{
    private const string Small = "memory.data-size=256KiB l1d.write=back l1d.size=128 l1d.ways=2 ";
    private const string WithL2 = Small + "l1i.line=16 l2.size=1KiB l2.line=16 l2.ways=2 l2.write=back ";
    private const string Inclusive = WithL2 + "l2.inclusion=inclusive ";
    private const string Exclusive = WithL2 + "l2.inclusion=exclusive ";
    private const string Victims = Small + "l1d.victim-cache=on ";
    private const string Streams = Small + "l1d.prefetch=stream ";
    private const string Buffered = Small + "l1d.write-buffer=on ";
    private const string ThreeLevels = WithL2 + "l2.size=512 l3.size=2KiB l3.line=32 l3.ways=2 l3.write=back ";
    private const string Unified = "bare memory.data-size=256KiB l1.size=512 l1.line=16 l1.ways=2 l1.write=back ";
    private const string Dvfs = Small + "l1d.size=512 l1d.hit-latency=3 l1d.dvfs.interval=300 ";
    private const string Ways = Small + "l1d.size=1KiB l1d.ways=4 l1d.way-reconfig.interval=200 ";
    private const string Resized = "memory.data-size=256KiB l1d.size=32KiB l1d.ways=4 l1d.write=through "
        + "l1d.write-allocate=true l1d.resize.policy=schedule "
        + "l1d.resize.schedule=[\"32k1w\",\"8k1w\",\"16k2w\",\"32k4w\"] l1d.resize.schedule-at=[0,2000,4000,7000] ";

    private const string Parity = "l1d.tag-protection.code=parity l1d.data-protection.code=parity ";
    private const string WritesAround = "l1d.size=16 l1d.line=16 l1d.write-allocate=false ";
    private const string OneLine = "l1d.size=16 l1d.line=16 l1d.write=back ";

    [TestCase("l1d.data", Victims)]
    [TestCase("l1d.tag", Victims + Parity)]
    [TestCase("l1d.data", Streams)]
    [TestCase("l1d.data", Buffered + Parity)]
    [TestCase("l1d.data", Inclusive)]
    [TestCase("l2.data", Inclusive)]
    [TestCase("l2.tag", Inclusive + "l2.tag-protection.code=parity")]
    [TestCase("l1d.data", Exclusive)]
    [TestCase("l2.data", Exclusive)]
    [TestCase("l2.tag", Exclusive + "l2.tag-protection.code=parity")]
    [TestCase("l3.data", ThreeLevels)]
    [TestCase("l1.data", Unified)]
    [TestCase("l1.tag", Unified + "l1.tag-protection.code=parity")]
    [TestCase("l1d.data", Dvfs)]
    [TestCase("l1d.tag", Dvfs + Parity)]
    [TestCase("l1d.data", Ways)]
    [TestCase("l1d.data", Ways + Parity)]
    [TestCase("l1d.data", Ways + "l1d.way-reconfig.disabled=fill-buffer")]
    [TestCase("l1d.data", Resized)]
    public void TheAnalysisAgreesWithInjection(string target, string settings)
    {
        List<Prediction> predictions = Run("mergesort 8", settings, new CampaignPlan(target, 500)).Predictions;
        Assert.That(predictions[0].Value, Is.Positive);
        Assert.That(predictions, Has.All.Property(nameof(Prediction.Holds)).True);
    }

    // On a trace every flip can be counted, so the factor has to be met to twelve digits.
    [Test]
    public void TheAnalysisIsExactOnATrace(
        [Values(
            "l1d.victim-cache=on", "l1d.prefetch=stream", "l1d.write-buffer=on",
            "l2.size=64 l2.line=8 l2.write=back l2.inclusion=exclusive",
            "l2.size=32 l2.line=8 l2.write=back l2.inclusion=inclusive",
            "l1d.hit-latency=3 l1d.dvfs.interval=5", "l1d.way-reconfig.interval=4")] string mechanism,
        [Values("", Parity)] string codes)
    {
        var random = new SeededRandom(1, mechanism);
        string script = string.Join(
            ' ', Enumerable.Range(0, 60).Select(_ => $"{"RRW"[random.Next(3)]}{4 * random.Next(20):x}"));
        var bench = new FaultBench($"l1d.size=32 l1d.line=8 l1d.ways=2 l1d.write=back {codes} {mechanism}", script);
        Prediction prediction = bench.Campaign(new CampaignPlan("l1d.data", Faults: null)).Predictions.Single();
        Assert.That(prediction.Value, Is.Positive.And.EqualTo(prediction.Measured.Rate).Within(1e-12));
    }

    [TestCase("l1d.tag", Victims)]
    [TestCase("l1d.victim-cache.tag", Victims)]
    [TestCase("l1d.stream.data", Streams)]
    [TestCase("l1d.write-buffer.address", Buffered + "l1d.write=through l1d.write-buffer.entries=1")]
    [TestCase("l1d.sub-lines", Small + "l1d.sub-line=4")]
    [TestCase("l2.tag", Inclusive)]
    [TestCase("l1d.tag", Exclusive)]
    [TestCase("l3.tag", ThreeLevels)]
    [TestCase("l1.tag", Unified)]
    [TestCase("l1d.tag", Dvfs)]
    [TestCase("l1d.tag", Ways)]
    [TestCase("l1d.way-reconfig.data", Ways)]
    [TestCase("memory", Resized)]
    [TestCase("memory", WithL2)]
    [TestCase("memory", "bare memory.data-size=256KiB")]
    public void ShortcutsChangeNoResult(string target, string settings)
    {
        var plan = new CampaignPlan(target, 60, Seed: 3);
        List<FaultRecord> quick = [.. Run("mergesort 8", settings, plan).Records];
        Assert.That(quick, Is.EqualTo(Run("mergesort 8", settings, plan with { TakesNoShortcuts = true }).Records));
        Assert.That(quick.DistinctBy(record => record.Result).Count(), Is.GreaterThan(1), "the fates differ");
    }

    [Test]
    public void RealBytesWithoutAFaultChangeNothing() => OnRandomMachines(150, (random, machine, image) =>
    {
        var options = new RunOptions { MaxCycles = 300_000 };
        using var plain = new ProgramSubject(machine, image, options, new Supervision(null, default));
        using var real = new ProgramSubject(machine, image, options, new Supervision(null, default));
        List<string> targets = [.. machine.Hierarchy.Caches.Select(cache => $"{cache.Name}.data"), "memory"];
        FaultTargets.Prepare(real, targets[random.Next(targets.Count)]);
        Assert.That(
            Runs.Json(real.Finish().Result.Describe()), Is.EqualTo(Runs.Json(plain.Finish().Result.Describe())),
            $"{real.DataPath!.Owner} {machine.Name}");
        real.DataPath.Collapse();
        Assert.That(
            real.Simulation.Machine.Data.Bytes.SequenceEqual(plain.Simulation.Machine.Data.Bytes), Is.True,
            $"{real.DataPath.Owner} {machine.Name}");
    });

    [Test]
    public void ShortcutsChangeNoResultInAnyArrayOfAnyCombination() => OnRandomMachines(80, (random, machine, image) =>
    {
        var source =
            new CampaignSource(new ProgramWorkload("random", [], _ => image), new StudyOptions { MaxCycles = 300_000 });
        List<string> arrays =
        [
            .. machine.Hierarchy.Caches.SelectMany(cache => source.ArraysOf(machine, cache.Name))
                .Select(shape => shape.Name),
            "memory",
        ];
        var plan = new CampaignPlan(arrays[random.Next(arrays.Count)], 20, Burst: 1 + random.Next(2)) { Threads = 1 };
        Campaign[] both = [source.Plan(machine, plan), source.Plan(machine, plan with { TakesNoShortcuts = true })];
        Array.ForEach(both, campaign => campaign.Run());
        Assert.That(both[0].Results, Is.EqualTo(both[1].Results), $"{plan} {machine.Name}");
    });

    // Line 0 goes to the victim cache in cycle 10, and comes back in cycle 20 if the script reads it.
    [TestCase("R0 R10 R0", "l1d.victim-cache.data:entry=0,bit=9@15", true)]
    [TestCase("R0 R10 R10", "l1d.victim-cache.data:entry=0,bit=9@15", false)]
    [TestCase("W0 R10 R10", "l1d.victim-cache.data:entry=0,bit=9@15", true)]
    [TestCase("R0 R10 R0", "l1d.victim-cache.tag:entry=0,bit=1@15", false)]
    [TestCase("R0 R10 R20", "l1d.victim-cache.tag:entry=0,bit=1@15", true)]
    [TestCase("W0 R10 R10", "l1d.victim-cache.state:entry=0,bit=1@15", true)]
    [TestCase("R0 R10 R0", "l1d.victim-cache.state:entry=0,bit=0@15", false)]
    public void AVictimCachesOwnBitsEscapeOnlyIfTheyAreUsed(string script, string flip, bool escapes) =>
        Assert.That(new FaultBench(OneLine + "l1d.victim-cache=on", script).Flip(flip).Escaped, Is.EqualTo(escapes));

    // The miss of line 0 prefetches line 0x10.
    [TestCase("R0 R10", "l1d.stream.data:entry=0,bit=0@5", true)]
    [TestCase("R0 R40", "l1d.stream.data:entry=0,bit=0@5", false)]
    [TestCase("R0 R30", "l1d.stream.tag:buffer=0,bit=1@5", true)]
    [TestCase("R0 R10", "l1d.stream.tag:buffer=0,bit=1@5", false)]
    public void AStreamBuffersOwnBitsEscapeOnlyOnAHit(string script, string flip, bool escapes) => Assert.That(
        new FaultBench(OneLine + "l1d.prefetch=stream l1d.stream.buffers=1", script).Flip(flip).Escaped,
        Is.EqualTo(escapes));

    // Bits 0 to 3 say which sub-lines are valid, and 4 to 7 which are dirty.
    [TestCase("R0 R4", 1, true)]
    [TestCase("R0 R8", 1, false)]
    [TestCase("R0 R0", 0, false)]
    [TestCase("W0 R0", 0, true)]
    [TestCase("W0 R10", 0, false)]
    [TestCase("W0 R10", 4, true)]
    [TestCase("W0 W0 R10", 4, false)]
    public void ASubLinesBitsEscapeIfTheyExposeOrLoseBytes(string script, int bit, bool escapes) => Assert.That(
        new FaultBench(OneLine + "l1d.sub-line=4", script).Flip($"l1d.sub-lines:bit={bit}@5").Escaped,
        Is.EqualTo(escapes));

    // The program stores 5 at address 8 in its first few cycles, and loads it as its exit code some 200 cycles later.
    [TestCase("", "memory:address=8,bit=1@150", 7)]
    [TestCase("", "memory:address=8,bit=1@0", 5)]
    [TestCase(OneLine, "memory:address=8,bit=1@150", 5)]
    [TestCase(WritesAround, "memory:address=0x8,bit=1@150", 7)]
    [TestCase(WritesAround + "l1d.write-buffer=on", "l1d.write-buffer.data:entry=0,bit=1@25", 7)]
    [TestCase(WritesAround + "l1d.write-buffer=on", "l1d.write-buffer.data:entry=0,bit=1@150", 5)]
    [TestCase(WritesAround + "l1d.write-buffer=on", "l1d.write-buffer.address:entry=0,bit=4@25", 0)]
    public void AFlipReachesTheProgramAsItWouldInHardware(string settings, string flip, int exitCode)
    {
        string source = $"ldli r2, 8 | ldli r3, 5 | stw r3, r2 | {string.Concat(Enumerable.Repeat("nop | ", 60))}"
            + "ldw r1, r2 | halt";
        using var run = new FlipRun(
            Runs.BareMachine($"memory.data-size=256 memory.latency=4 {settings}"),
            Spear2Emu.Toolchain.Assembler.Assemble(source, 32), new RunOptions(), [flip],
            new Supervision(null, default));
        Assert.That(run.Run().ExitCode, Is.EqualTo(exitCode));
        Assert.That(run.Result!.Escaped, Is.EqualTo(exitCode != 5));
    }

    [Test]
    public void ACampaignOnMemoryMergesAndItsFlipsReplayAlone()
    {
        using var directory = new TemporaryDirectory();
        const string Study = "inject \"mergesort 8\" --target memory --faults 60";
        directory.Spear2($"{Study} --json whole.json");
        directory.Spear2($"{Study} --shard 1/1 --json 1.json");
        directory.Spear2("merge 1.json --json merged.json");
        Assert.That(directory.Read("merged.json"), Is.EqualTo(directory.Read("whole.json")));

        using var json = System.Text.Json.JsonDocument.Parse(directory.Read("whole.json"));
        var harmful = json.RootElement.GetProperty("records").EnumerateArray()
            .First(record => record.Text("outcome") != "masked");
        Assert.That(
            directory.Spear2($"run mergesort 8 --flip {harmful.Text("flip")}").Error,
            Does.Contain($"Outcome: {harmful.Text("outcome")}"));
        Assert.That(
            directory.Spear2("run mergesort 8 --flip memory:address=0x7000000,bit=0@9").Error,
            Does.Contain("a byte of data or code: 0x0 to 0xffffff, 0x8000"));
    }

    private static CampaignSummary Run(string program, string settings, CampaignPlan plan)
    {
        MachineDescription machine = settings.StartsWith("bare ", StringComparison.Ordinal)
            ? Runs.BareMachine(settings["bare ".Length..])
            : Runs.Machine(settings: settings);
        Campaign campaign = new CampaignSource(Campaigns.Workload(program), new StudyOptions()).Plan(machine, plan);
        campaign.Run();
        return new CampaignSummary(program, "", campaign);
    }

    /// <summary>Checks the random machines that exist, with random programs that halt on them.</summary>
    private static void OnRandomMachines(int seeds, Action<SeededRandom, MachineDescription, ProgramImage> check)
    {
        int checkedMachines = 0;
        Seeds.ForEach(seeds, random =>
        {
            ProgramImage image = new RandomPrograms(random, 32, readsTime: false).Create();
            MachineDescription machine;
            try
            {
                machine = Runs.BareMachine($"memory.data-size={RandomPrograms.DataBytes} {RandomHierarchy(random)}");
                if (Runs.Execute(image, options: new() { MaxCycles = 300_000 }, machine: machine).Result.Stop
                    != StopReason.Halt)
                {
                    return;
                }
            }
            catch (InputException)
            {
                return;
            }

            checkedMachines++;
            check(random, machine, image);
        });
        Assert.That(checkedMachines, Is.GreaterThan(seeds / 4));
    }

    /// <summary>Caches so small that lines leave every level all the time.</summary>
    private static string RandomHierarchy(SeededRandom random)
    {
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        string[] first = Pick("l1", "l1d", "l1i l1d", "l1i l1d").Split(' ');
        string[] shared = Pick("", "l2", "l2", "l2 l3").Split(' ', StringSplitOptions.RemoveEmptyEntries);
        List<string> settings = [];
        int line = 8 << random.Next(2);
        foreach (string cache in first.Concat(shared))
        {
            string inclusion = shared.Contains(cache) ? Pick("", "inclusion=inclusive", "inclusion=exclusive") : "";
            line <<= shared.Contains(cache) && inclusion != "inclusion=exclusive" ? random.Next(2) : 0;
            int ways = 1 + random.Next(2);
            string writes = cache == "l1i" ? "" : Pick("write=back", "write=back", "write=through") + " "
                + Pick("", "", "write-allocate=false") + " " + Pick("", "", "write-buffer.entries=2");
            string parts = Pick(
                "", "", "", "victim-cache.entries=2", "prefetch=stream stream.depth=2", "sub-line=4", "prefetch=tagged",
                "victim-cache=on prefetch=stream", "tag-protection.code=secded data-protection.code=parity",
                "tag-protection.code=parity victim-cache.entries=1", "write-miss=validate");
            string keys = $"size={line * ways * (2 << random.Next(2))} line={line} ways={ways} {inclusion} {writes} ";
            settings.AddRange(
                (keys + parts).Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(key => $"{cache}.{key}"));
        }

        return string.Join(' ', settings);
    }
}
