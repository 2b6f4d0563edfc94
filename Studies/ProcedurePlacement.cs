using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Toolchain.Linking;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Placement;

namespace Spear2Emu.Studies;

/// <summary>
/// Profile-guided procedure placement. Moving code changes the length of calls, so the search can only estimate:
/// each order that it proposes is linked and run, and gives the profile for the next round.
/// </summary>
/// <param name="link">Links the program with the given ordering of its code sections.</param>
internal sealed class ProcedurePlacement(
    Relinker link,
    ProgramWorkload program,
    MachineDescription machine,
    StudyOptions options)
{
    private const int Rounds = 4;

    public List<string> Warnings { get; } = [];

    /// <summary>The second is never slower and never misses more, and is the first if no order was better.</summary>
    public (PlacedProgram Before, PlacedProgram After) Run()
    {
        CacheGeometry cache = machine.Hierarchy.L1I?.Geometry
            ?? throw new InputException($"{machine.Name} has no l1i to place code for; choose another --machine.");
        (PlacedProgram original, FetchProfile profile) = Measure(order: null);
        (PlacedProgram best, PlacedProgram latest) = (original, original);
        Warnings.AddRange(original.Result.Warnings);
        for (int round = 0; round < Rounds && original.Result.IsSound; round++)
        {
            List<int> moves =
                new OrderSearch(profile, cache.Sets, cache.Ways, cache.LineBytes).Run(options.Cancellation);
            List<int> order = moves.ConvertAll(index => latest.Order[index]);
            if (order.SequenceEqual(latest.Order))
            {
                break;
            }

            (latest, profile) = Measure(order, original);
            if (latest.Outcome != original.Outcome)
            {
                Warnings.AddRange(latest.Result.Stop == StopReason.Interrupted ? [] :
                    ["another order changed what the program did, and was dropped; does it print times or code "
                        + "addresses, or run on from one section into the next?"]);
                break;
            }

            best = latest.Result.Cycles < best.Result.Cycles && latest.Misses <= original.Misses ? latest : best;
        }

        return (original, best);
    }

    private (PlacedProgram, FetchProfile) Measure(List<int>? order, PlacedProgram? original = null)
    {
        List<Section> sections = [];
        LinkedProgram linked = link(movable =>
        {
            order ??= [.. Enumerable.Range(0, movable.Count)];
            return sections = order.ConvertAll(index => movable[index]);
        });
        if (sections.Count(section => section.End > section.Address) < 2)
        {
            throw new InputException(
                $"{program.Name}: the code is in one piece; start each function with a line such as "
                + "'.section .text.NAME'.");
        }

        var profile = new FetchProfile(sections);
        PlacedProgram run = PlacedProgram.Profile(
            linked, program, machine, options, original,
            (address, bytes) => profile.Add((long)(address - AddressSpace.CodeBase), bytes));
        return (run with { Order = order! }, profile);
    }
}
