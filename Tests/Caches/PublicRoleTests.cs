using Spear2Emu.Caches;
using Spear2Emu.Common;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>The roles and traits that plug-ins can take, through the sample plug-in.</summary>
internal sealed class PublicRoleTests
{
    private const string OneSet = "l1d.size=32 l1d.line=16 l1d.ways=2 l1d.write=back";

    private static readonly MachineLoader Samples =
        new(Plugins.Load([Path.Join(AppContext.BaseDirectory, "SamplePlugin.dll")]));

    private static readonly MachineLoader Own = new(Plugins.With([typeof(Wild), typeof(Fussy)]));

    [Test]
    public void ASetMapperSeparatesLinesThatWouldCollide()
    {
        const string Direct = "l1d.size=64 l1d.line=16";
        Assert.That(Play(Direct, "R0 R40 R0 R40").Outcomes, Is.EqualTo("mmmm"));
        Assert.That(Play($"{Direct} l1d.xor-index=on", "R0 R40 R0 R40 R10 R40").Outcomes, Is.EqualTo("mmhhmm"));
    }

    [Test]
    public void AVictimFilterKeepsItsLine() =>
        Assert.That(Play($"{OneSet} l1d.keep-first=on", "R0 R10 R20 R30 R0 R10").Outcomes, Is.EqualTo("mmmmhm"));

    [Test]
    public void AVictimCacheHandsALineBackAsDirtyAsItLeft()
    {
        // A line takes 13 cycles. The clean line at 10 is not kept.
        CacheBench bench = Play("l1d.size=16 l1d.line=16 l1d.write=back l1d.dirty-victims=on", "W0 R10 R0");
        Assert.That(bench.Stalls, Is.EqualTo((int[])[13, 13, 1]));
        Assert.That((bench.Count("l1d.dirty_lines"), bench.Count("l1d.dirty-victims.hits")), Is.EqualTo((1, 1)));
        bench.Continue("R10 W20 W30 W40");
        Assert.That(bench.Stalls.Skip(3), Is.EqualTo((int[])[13, 13, 13, 26]), "the third dirty victim displaces one");
    }

    [Test]
    public void ALatencyModelAddsItsCyclesAndReportsARatio()
    {
        CacheBench bench = Play($"{OneSet} memory.kind=internal l1d.way-prediction=on", "R0 R10 R10 R0 R0 R0");
        Assert.That(bench.Stalls, Is.EqualTo((int[])[0, 0, 0, 1, 0, 0]));
        Assert.That(bench.Metrics.At("l1d.way-prediction.misprediction_rate"), Is.EqualTo(0.25));
    }

    [Test]
    public void EachRunsOnEveryEngineAndUnderEveryCore(
        [Values("replacement=mru", "prefetch=burst", "xor-index=on", "keep-first=on", "dirty-victims=on",
            "way-prediction=on", "way-prediction=on l1d.prefetch=always")] string setting) => Seeds.ForEach(4, random =>
    {
        string settings = $"{MechanismSamples.Machine} memory.data-size={RandomPrograms.DataBytes} "
            + $"l1d.ways={1 << random.Next(3)} l1i.{setting} l1d.{setting} l2.{setting}";
        ProgramImage program = new RandomPrograms(random, 32, readsTime: false).Create();
        RunResult Run(string more, RunOptions options) =>
            Runs.Execute(program, "", options, Load(Samples, $"{settings} {more}")).Result;

        RunResult reference = Run("", Runs.On(Engine.Pipeline));
        Assert.That(Runs.Json(Run("", Runs.On(Engine.Fast)).Describe()), Is.EqualTo(Runs.Json(reference.Describe())));
        var idle = new ProgramSource("idle", [], _ => Spear2Emu.Toolchain.Assembler.Assemble("end: jmpi end", 32));
        Assert.That(Run("", new() { Threads = [idle] }).State!.Registers, Is.EqualTo(reference.State!.Registers));
        Assert.That(Run(MechanismSamples.NonBlocking, new()).State!.Registers, Is.EqualTo(reference.State.Registers));
    });

    [TestCase("l1d.dirty-victims=on l1d.victim-cache=on", "both take the cache's victims")]
    [TestCase("l1d.dirty-victims=on l1d.sub-line=4", "l1d.dirty-victims cannot be combined with l1d.sub-line")]
    [TestCase("l1d.xor-index=on l1d.paged.entries=1", "both choose a line's set")]
    [TestCase("l1d.way-prediction=on l1d.replacement=la-lru l1d.variation=on", "with l1d.way-prediction")]
    public void TheCheckerKnowsThemByTheirRoles(string settings, string message) => Assert.That(
        () => Load(Samples, $"{OneSet} {settings}"), Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void AndByTheTraitsThatTheyDeclare()
    {
        const string Machine = $"{MechanismSamples.Machine} l1d.fussy=on";
        Assert.That(Load(Own, Machine).Hierarchy.NeedsPcs, Is.EqualTo("l1d.fussy"));
        Assert.That(
            () => Load(Own, $"{Machine} {MechanismSamples.NonBlocking}"),
            Throws.TypeOf<InputException>().With.Message.Contains("l1d.fussy cannot be combined with a non-blocking"));
        Assert.That(
            () => Load(Own, $"{Machine} l1d.sub-line=4"),
            Throws.TypeOf<InputException>().With.Message.Contains("needs whole lines"));
    }

    [TestCase("set", "l1d.wild chose set 7")]
    [TestCase("entry", "l1d.wild chose entry 7")]
    [TestCase("cycles", "l1d.wild added 7 cycles")]
    public void AnAnswerOutOfRangeIsAClearError(string what, string message) => Assert.That(
        () => new CacheBench(Load(Own, $"{OneSet} l1d.wild.what={what}"), "R0 R10 R20"),
        Throws.TypeOf<InputException>().With.Message.Contains(message));

    [Test]
    public void FaultsAreNotInjectedThroughAPlugInsVictimCache()
    {
        ProcessResult run = Processes.Spear2(
            "run", "hello", "--plugin", Path.Join(AppContext.BaseDirectory, "SamplePlugin.dll"),
            "--set", "l1d.dirty-victims=on", "--flip", "l1d.tag:set=0,way=0,bit=0@9");
        Assert.That(run.Error, Does.Contain("cannot be combined with l1d.dirty-victims"));
    }

    private static MachineDescription Load(MachineLoader loader, string settings) =>
        loader.Load("spear2-external", settings.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    private static CacheBench Play(string settings, string script) => new(Load(Samples, settings), script);

    internal sealed record WildSettings
    {
        [Setting("Which answer is out of range.")]
        public string What { get; init; } = "";
    }

    [Mechanism("wild", "")]
    internal sealed class Wild(WildSettings settings) : ISetMapper, IVictimCache, ILatencyModel
    {
        public int Entries => 1;

        public int HitCycles => 1;

        public int MostCycles => 1;

        public int SetOf(ulong line) => AnswerFor("set");

        public int ChooseEntry(ulong lineAddress, bool isDirty) => AnswerFor("entry");

        public int ExtraCycles(int setIndex, int way, bool isHit, in Access access) => AnswerFor("cycles");

        private int AnswerFor(string what) => settings.What == what ? 7 : 0;
    }

    [Mechanism("fussy", "")]
    internal sealed class Fussy : ICacheObserver, INeedsPcs, INeedsFreeze, INeedsWholeLines;
}
