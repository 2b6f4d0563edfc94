using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Tests.Support;

/// <summary>Profiles programs inside the test process.</summary>
internal static class Profiles
{
    /// <summary>Explains a run on every engine, checks that they agree and that all lists sum to the totals.</summary>
    public static (ProgramProfile Profile, RunResult Result) OnEveryEngine(
        MachineDescription machine, ProgramImage program, RunOptions? options = null, bool chargesRoutines = false)
    {
        List<(ProgramProfile Profile, RunResult Result)> runs = [];
        HashSet<string> described = [];
        foreach (Engine engine in Runs.Engines)
        {
            RunOptions own = (options ?? new RunOptions()) with { Engine = engine, TranslateAtOnce = true };
            using var simulation = new Simulation(machine, program, own);
            var scope = new ProfileScope(Explains: true, ChargesRoutines: chargesRoutines);
            var profiler = new Profiler(simulation.Machine, program, scope);
            simulation.Machine.Observe(profiler);
            RunResult result = simulation.Run();
            var profile = ProgramProfile.Of(profiler, program, result);
            CheckSums(profile, result, $"{engine} on {machine.Name}");

            Table fields = [];
            profile.Describe(fields);
            described.Add(Runs.Json(fields));
            runs.Add((profile, result));
        }

        Assert.That(described, Is.All.EqualTo(described.First()), $"the engines agree on {machine.Name}");
        return runs[0];
    }

    public static Holder Variable(this ProgramProfile profile, string name) =>
        profile.Variables!.Single(variable => variable.Name == name);

    public static InclusiveProfile WithCallees(this ProgramProfile profile, string function) =>
        profile.Inclusive!.Single(each => each.Cost.Name == function);

    private static void CheckSums(ProgramProfile profile, RunResult result, string run)
    {
        List<FunctionProfile>[] lists = [profile.Functions, profile.Lines.ConvertAll(line => line.Cost)];
        Assert.That(lists.Select(list => list.Sum(cost => (long)cost.Cycles)), Is.All.EqualTo(result.Cycles), run);
        Assert.That(
            lists.Select(list => list.Sum(cost => (long)cost.Instructions)), Is.All.EqualTo(result.Instructions), run);

        List<(ulong[] Misses, ulong[] Classes)>[] misses =
        [
            .. lists.Select(list => list.ConvertAll(cost => (cost.Misses, cost.Classes))),
            profile.Variables!.ConvertAll(variable => (variable.Misses, variable.Classes)),
        ];
        foreach ((int index, string cache) in profile.Caches.Index())
        {
            Assert.That(
                misses.Select(list => list.Sum(each => (long)each.Misses[index])),
                Is.All.EqualTo(result.MissesOf(cache)), $"{cache}, {run}");
            foreach ((int place, string name) in MissCounters.ClassNames.Index().Where(_ => profile.HasClasses))
            {
                Assert.That(
                    misses.Select(list => list.Sum(each => (long)each.Classes[(3 * index) + place])),
                    Is.All.EqualTo(result.Describe().Count($"caches.{cache}.{name}")), $"{name} in {cache}, {run}");
            }
        }
    }
}
