using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Toolchain.Linking;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Placement;

namespace Spear2Emu.Studies.Models.SlowCaches;

/// <summary>
/// The code relocation of Kadayif et al. Hottest loop first, a gap moves it ahead to fast sets. That moves all later
/// code too, and can lengthen jumps, so each gap is linked and run, and kept only if the program gets faster.
/// </summary>
internal sealed class LoopRelocation(
    Relinker link, ProgramWorkload program, MachineDescription machine, StudyOptions options)
{
    private const int MostLoops = 8;

    private readonly LatencyMap _map =
        new Hierarchy(machine.Hierarchy, machine.Seed, new CounterBank(), program: ProgramFlow.None)
            .L1I!.Mechanisms.OfRole<ProcessVariation>()[0].Map;

    public List<string> Warnings { get; } = [];

    public static bool IsWantedBy(MachineDescription machine) =>
        machine.Hierarchy.L1I?.SettingsOf<VariationSettings>()?.Scheme == FetchScheme.Crbe;

    /// <summary>The second is never slower, and is the first if no gap helped.</summary>
    public (PlacedProgram Before, PlacedProgram After) Run()
    {
        Attempt original = Measure([], original: null);
        double growth = machine.Hierarchy.L1I!.SettingsOf<VariationSettings>()!.MaxCodeGrowth;
        long limit = (long)(original.Run.CodeBytes * (1 + growth));
        (Attempt best, HashSet<int> tried) = (original, []);
        Warnings.AddRange(original.Run.Result.Warnings);
        while (original.Run.Result.IsSound && tried.Count < MostLoops
            && best.Profile.LoopHeads.Select(best.PlaceBefore).FirstOrDefault(i => i >= 0 && tried.Add(i), -1)
                is >= 0 and int place)
        {
            int room = (int)Math.Min(limit - best.Run.CodeBytes, CodeGap.MaxBytes);
            if (best.Profile.BestGap(best.Places[place], room) is > 0 and int gap
                && TryMeasure(new(best.Gaps) { [place] = gap }, original.Run) is { Run: var run } attempt
                && run.Result.Cycles < best.Run.Result.Cycles && run.CodeBytes <= limit)
            {
                best = attempt;
            }
        }

        return (original.Run, best.Run);
    }

    private Attempt? TryMeasure(Dictionary<int, int> gaps, PlacedProgram original)
    {
        try
        {
            Attempt attempt = Measure(gaps, original);
            if (attempt.Run.Outcome != original.Outcome && attempt.Run.Result.Stop != StopReason.Interrupted)
            {
                Warnings.Add("moving a loop changed what the program did, and was undone; does it print times or "
                    + "code addresses, or jump by a number?");
            }

            return attempt.Run.Outcome == original.Outcome ? attempt : null;
        }
        catch (InputException)
        {
            // The gap has put a jump out of reach, or the code out of room.
            return null;
        }
    }

    private Attempt Measure(Dictionary<int, int> gaps, PlacedProgram? original)
    {
        List<Fragment> places = [];
        LinkedProgram linked = link(sections =>
        {
            places = CodeGap.Places(sections);
            foreach ((int place, int bytes) in gaps)
            {
                CodeGap.InsertBefore(places[place], bytes);
            }

            return sections;
        });
        long added = Math.Max(0, linked.CodeBytes - (original?.CodeBytes ?? linked.CodeBytes));
        linked = linked with
        {
            Symbols =
            [
                .. linked.Symbols,
                new Symbol(ProgramFlow.GrowthSymbol, SymbolKind.Constant, (uint)added),
                new Symbol(ProgramFlow.ChipSymbol, SymbolKind.Constant, _map.Fingerprint),
            ],
        };

        var profile =
            new StretchProfile(JumpScan.Of(linked.ToImage()), _map, machine.Hierarchy.L1I!.Geometry.LineBytes);
        PlacedProgram run = PlacedProgram.Profile(linked, program, machine, options, original, profile.Add);
        return new Attempt(
            run, gaps, profile, places.ConvertAll(place => AddressSpace.CodeBase + (ulong)place.Address));
    }

    /// <param name="Gaps">Their bytes, by index into the places.</param>
    /// <param name="Places">Where gaps may go, in address order.</param>
    private sealed record Attempt(
        PlacedProgram Run, Dictionary<int, int> Gaps, StretchProfile Profile, List<ulong> Places)
    {
        public int PlaceBefore(ulong address) => Places.FindLastIndex(place => place <= address);
    }
}
