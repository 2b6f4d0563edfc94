using Spear2Emu.Common;
using Spear2Emu.Studies.Models.Defects;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Studies;

/// <summary>The models of permanent faults add mechanisms of their own, which must get on with the user's.</summary>
internal sealed class ProbeTests
{
    [TestCase("ct-cache-scaled", "l2", "add --set l2.ct-cache=off")]
    [TestCase("dvfs", "l1d", "add --set l1d.dvfs=off")]
    [TestCase("way-reconfig", "l1d", "add --set l1d.way-reconfig=off")]
    [TestCase("smt-scaled", "l1d", "cannot be combined with l1d.accounting")]
    [TestCase("nonblocking-2l", "l2", "cannot be combined with a non-blocking controller")]
    public void ARefusalNamesOnlyTheUsersMechanism(string preset, string cache, string advice)
    {
        Action[] models =
            [() => Survey(preset, "", cache), () => _ = new InterplayAnalysis([], Runs.Machine(preset), new(), new())];

        Assert.That(
            models.Select(model => Assert.Throws<InputException>(() => model())!.Message),
            Has.All.Contains(advice).And.None.Match("depths|code-"));
    }

    [TestCase("dvfs", "l2")]
    [TestCase("resize", "l1i")]
    public void AnAdaptiveL1DLeavesTheOtherCachesToTheModel(string preset, string cache) =>
        Assert.That(Survey(preset, "", cache).Profile.References, Is.Positive);

    [Test]
    public void AFailureModelChangesNoSimulatedMap() => Assert.That(
        Survey("interplay", "l1d.size=256 l2.parma=on", "l1d").Simulated,
        Is.Not.Null.And.EqualTo(Survey("interplay", "l1d.size=256", "l1d").Simulated));

    private static CacheSurvey Survey(string preset, string settings, string cache) =>
        new(Campaigns.Workload("mergesort 20"), Runs.Machine(preset, settings), cache, given => given, maps: 2, new());
}
