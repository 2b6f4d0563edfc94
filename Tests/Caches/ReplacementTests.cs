using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>Every expected value here was worked out by hand.</summary>
internal sealed class ReplacementTests
{
    [Test]
    public void AmongEqualUsesLfuEvictsTheLineUsedLeastRecently() =>
        Assert.That(CacheBench.PlayLetters(2, "l1d.replacement=lfu", "ABBAC").Letters(), Is.EqualTo("AC"));

    [Test]
    public void LinesThatWereNeverSeenAreNoDeadVictims()
    {
        static ulong DeadVictims(string letters) =>
            CacheBench.PlayLetters(2, "l1d.replacement=dead-block", letters).Count("l1d.dead-block.dead_victims");

        Assert.That(DeadVictims("ABCABCDEF"), Is.Positive.And.EqualTo(DeadVictims("ABCABCDEFGHIJKL")));
    }

    [TestCase("belady", 7)]
    [TestCase("fifo", 9)]
    [TestCase("lru", 10)]
    public void BeladysSequenceMissesAsInTheTextbooks(string policy, int misses) =>
        Assert.That(CacheBench.PlayLetters(3, $"l1d.replacement={policy}", "ABCDABEABCDE").Count("l1d.read_misses"),
            Is.EqualTo(misses));

    [TestCase("plru", "ABED")]
    [TestCase("lru", "AECD")]
    public void TheTreeOnlyApproximatesLru(string policy, string held) =>
        Assert.That(CacheBench.PlayLetters(4, $"l1d.replacement={policy}", "ABCDAE").Letters(), Is.EqualTo(held));

    [TestCase("fifo", "ABACA", "mmhmm", "mmhmh", Description = "A hit does not save the oldest line.")]
    [TestCase("lfu", "AABCA", "mhmmh", "mhmmm", Description = "Two uses outweigh being older.")]
    [TestCase("srrip", "AABCDA", "mhmmmh", "mhmmmm", Description = "A line that was hit outlasts a short scan.")]
    [TestCase("brrip", "ABCABCAB", "mmmmhmmh", "mmmmmmmm", Description = "One way takes all the thrashing.")]
    [TestCase("aip", "ABCABC", "mmmmmh", "mmmmmm",
        Description = "A was never reused, so it expires at the set's next access.")]
    [TestCase("lvp", "AABCAADEAFAGF", "mhmmmhmmmmhmh", "mhmmmhmmmmhmm",
        Description = "A had one hit twice, so it dies at its hit.")]
    [TestCase("dead-block", "AABCAADC", "mhmmmhmh", "mhmmmhmm",
        Description = "A repeats the trace that ended its last stay.")]
    public void DiffersFromLruInTwoWays(string policy, string letters, string outcomes, string underLru)
    {
        Assert.That(CacheBench.PlayLetters(2, $"l1d.replacement={policy}", letters).Outcomes, Is.EqualTo(outcomes));
        Assert.That(CacheBench.PlayLetters(2, "", letters).Outcomes, Is.EqualTo(underLru));
    }

    [Test]
    public void AipSparesALineWithinItsLongestInterval() =>
        Assert.That(
            CacheBench.PlayLetters(2, "l1d.replacement=aip", "AABCAADEAFAGA").Outcomes, Is.EqualTo("mhmmmhmmmmhmh"));

    [Test]
    public void DeadBlockTellsTracesApartByTheirPcs() => Assert.That(
        CacheBench.Play("l1d.size=32 l1d.line=16 l1d.ways=2 l1d.replacement=dead-block",
            "R0 R0 R10 R20 R0 R0@2002 R30 R20").Outcomes,
        Is.EqualTo("mhmmmhmm"));

    [TestCase("random", "ABCE ABED AECD EBCD")]
    [TestCase("nmru", "ABED AECD EBCD")]
    public void RandomChoicesCoverJustTheirCandidates(string policy, string outcomes) => Assert.That(
        Enumerable.Range(0, 60).Select(
            seed => CacheBench.PlayLetters(4, $"l1d.replacement={policy} seed={seed}", "ABCDE").Letters()).Distinct(),
        Is.EquivalentTo(outcomes.Split(' ')));

    [Test]
    public void TheModuloCounterEvictsWhileAWayIsEmpty()
    {
        // The misses arrive in cycles 1 and 101, so both take way 1 of 4.
        var bench = CacheBench.Play("l1d.size=64 l1d.line=16 l1d.ways=4 l1d.replacement=counter", "R0 +86 R10");
        Assert.That((bench.Letters(), bench.Count("l1d.evictions")), Is.EqualTo(("B", 1UL)));
    }

    [TestCase("R0 R40 R80", "mmmmhmmh", Description = "The static leader misses, so followers turn bimodal.")]
    [TestCase("R10 R50 R90", "mmmmmmmm", Description = "The bimodal leader misses, so followers stay static.")]
    public void DrripFollowsTheLeaderThatMissesLess(string leaderScript, string followerOutcomes) => Assert.That(
        CacheBench.Play("l1d.size=128 l1d.line=16 l1d.ways=2 l1d.replacement=drrip",
            $"{leaderScript} R20 R60 Ra0 R20 R60 Ra0 R20 R60").Outcomes[3..],
        Is.EqualTo(followerOutcomes));

    [Test]
    public void BeladyInTheL2ForeseesWhatBeladyInTheL1LetsThrough()
    {
        // A one-line L1 passes the whole sequence on.
        var bench = CacheBench.PlayLetters(
            1, "l1d.replacement=belady l2.size=48 l2.line=16 l2.ways=3 l2.replacement=belady", "ABCDABEABCDE");
        Assert.That(bench.Count("l2.read_misses"), Is.EqualTo(7));
        Assert.That(bench.Hierarchy.Warnings, Is.Empty);
    }

    [Test]
    public void BeladyGivesAProgramItsInputAndOutputOnce()
    {
        var echo = Spear2Emu.Cli.ProgramResolver.Resolve("echo", null, null);
        (Spear2Emu.Emulator.Results.RunResult result, string output) =
            Runs.Execute(echo, "once\n", machine: Runs.Machine("spear2-two-way", "l1i.replacement=belady"));
        Assert.That(output, Is.EqualTo("once\n"));
        Assert.That(result.Warnings, Is.Empty);
    }

    [Test]
    public void BeladySaysSoWhenTheRunDepartsFromItsRehearsal()
    {
        // The last load's address is the time, which the policy has changed since the rehearsal.
        const string Source = """
            ldli r0, 1 | li r13, -317 | stb r0, r13 | ldli r2, 0 | ldli r3, 4 | ldli r4, 8
            .rept 4
            ldw r0, r2 | ldw r0, r3 | ldw r0, r4
            .endr
            li r13, -312 | ldw r5, r13 | sli r5, 2 | ldw r0, r5 | halt
            """;
        Assert.That(
            Runs.Assembly(Source, "l1d.size=8 l1d.line=4 l1d.ways=2 l1d.replacement=belady").Result.Warnings,
            Has.Exactly(1).Contains("no bound"));
    }
}
