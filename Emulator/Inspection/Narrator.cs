using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>Turns the notes on a beat into views and sentences.</summary>
internal sealed class Narrator(Names names)
{
    /// <summary>Those of a beat's cycles that lie in a range.</summary>
    public IEnumerable<CycleView> Describe(RecordedRun run, Beat beat, ulong first, ulong last)
    {
        if (beat.End < first || beat.Start > last)
        {
            yield break;
        }

        Hierarchy hierarchy = run.Machine.Memory.Hierarchy;
        StageView[] stages = Stages(beat);
        var wires = Wires.Of(beat);
        List<Forwarding> forwardings = beat.IsAsleep ? [] : [.. Forwardings(beat)];
        List<AccessView> accesses =
        [
            .. beat.IsAsleep ? [] : Uncached(beat, hierarchy),
            .. run.LookupsOf(beat).Select(lookup => Describe(lookup, hierarchy.Caches[lookup.Cache])),
        ];
        for (ulong cycle = Math.Max(first, beat.Start); cycle <= Math.Min(last, beat.End); cycle++)
        {
            int frozenFor = (int)(cycle - beat.Start);
            (Freeze freeze, string? cause) = beat.IsAsleep ? (Freeze.Sleep, "asleep until an interrupt")
                : frozenFor == 0 ? (Freeze.None, null)
                : frozenFor <= beat.FetchStall
                    ? (Freeze.Fetch, CauseOf(accesses, hierarchy.Instructions.Cache, AccessKind.Fetch))
                : frozenFor <= beat.FetchStall + beat.DataStall
                    ? (Freeze.Data, CauseOf(accesses, hierarchy.Data.Cache, beat.Data?.Kind))
                : (Freeze.Core, "donor stage");
            yield return new CycleView(
                cycle, stages, freeze, cause, frozenFor, (int)(beat.End - beat.Start), beat.Target is not null,
                forwardings, accesses, wires);
        }
    }

    public FlipEvent Tell(ulong cycle, string place, Holding holding) => new(
        cycle,
        $"flipped {place}: {holding.Text}{(holding.Address is { } at ? $", which holds {names.OfAddress(at)}" : "")}");

    public FlipEvent Tell(FaultEvent happening) => new(
        happening.Cycle,
        happening.Access is { } access
            ? $"{Subject(access.Kind, access.Address, access.SizeBytes)}: {happening.Text}"
            : happening.Text);

    private static string CauseOf(List<AccessView> accesses, Cache? cache, AccessKind? kind)
    {
        string what = kind switch { AccessKind.Fetch => "fetch", AccessKind.Read => "load", _ => "store" };

        // A unified L1 may serve both a fetch and a load or store in one cycle.
        bool hasMissed = accesses.Exists(access => access.Cache == cache?.Name && access.Kind == kind && access.IsMiss);
        return cache is null ? $"uncached {what}"
            : hasMissed ? $"{cache.Name} {what} miss"
            : kind == AccessKind.Write && WritesThrough(cache) ? $"{cache.Name} write-through"
            : $"{cache.Name} slow {what} hit";
    }

    private static bool WritesThrough(Cache cache) =>
        cache.Description.Settings.Write != Caches.Description.WritePolicy.Back;

    private static string? Assignment(WriteBackLatch result) => result.Destination switch
    {
        Destination.Register => $"r{result.Index} = 0x{result.Value:x}",
        Destination.Vector => $"vector {result.Index} = 0x{result.Value:x}",
        _ => null,
    };

    private IEnumerable<Forwarding> Forwardings(Beat beat)
    {
        if (beat.WriteBack is not (Destination.Register, int register, uint value))
        {
            yield break;
        }

        if (beat.Execute.HasCode && !beat.IsSkipped && beat.Execute.Instruction.Reads(register))
        {
            yield return new Forwarding(Stage.Execute, register, value);
        }

        bool isSuperseded = beat.Result.Destination == Destination.Register && beat.Result.Index == register;
        if (beat.Decode.Slot == Slot.Instruction && beat.Target is null && !isSuperseded
            && names.Decode(beat.Decode.Word)?.Reads(register) == true)
        {
            yield return new Forwarding(Stage.Decode, register, value);
        }
    }

    private StageView[] Stages(Beat beat)
    {
        // While the core sleeps, the latches are those of the cycle that will wake it.
        long number = beat.Number + (beat.IsAsleep ? 1 : 0);
        StageView View(Stage stage, Slot slot, uint pc, int word, string? note) => slot switch
        {
            Slot.Instruction => new(stage, number - (int)stage, pc, names.Spell(pc, word), null, note),
            Slot.JumpBubble => Bubble(stage, $"discarded by the jump at {names.OfCode(beat.LatestJump)}"),
            Slot.InterruptEntry => Bubble(stage, "an interrupt is being taken"),
            _ => Bubble(stage, number > (int)stage ? "discarded by an interrupt" : "the pipeline is filling"),
        };
        StageView Bubble(Stage stage, string cause) => new(stage, number - (int)stage, null, "bubble", cause, null);
        StageView Decoded(Stage stage, ExecuteLatch latch, string? note) =>
            View(stage, latch.Slot, latch.Pc, latch.HasCode ? latch.Instruction.Word : CodeMemory.NoCode, note);

        string? wrongPath = beat.Target is null ? null : "wrong path";
        return
        [
            View(Stage.Fetch, Slot.Instruction, beat.FetchPc, beat.FetchWord, wrongPath),
            View(Stage.Decode, beat.Decode.Slot, beat.Decode.Pc, beat.Decode.Word, wrongPath),
            Decoded(Stage.Execute, beat.Execute, beat.Completes ? Effect(beat) : null),
            Decoded(Stage.WriteBack, beat.Retiring, Assignment(beat.WriteBack)),
        ];
    }

    private string? Effect(Beat beat) => beat.IsSkipped ? "skipped by its condition"
        : beat.Target is { } target ? $"jumps to {names.OfCode(target)}"
        : beat.Data is (AccessKind kind, uint address, int size)
            ? $"{(kind == AccessKind.Write ? "stores" : "loads")} {names.OfAddress(address, size)}"
        : Assignment(beat.Result);

    private IEnumerable<AccessView> Uncached(Beat beat, Hierarchy hierarchy)
    {
        AccessView View(AccessKind kind, ulong address, int size) => new(
            null, kind, address, -1, -1, false, "uncached", $"{Subject(kind, address, size)}: no L1 serves it.");
        if (hierarchy.Instructions.Cache is null)
        {
            yield return View(AccessKind.Fetch, AddressSpace.OfInstruction(beat.FetchPc), 0);
        }

        if (hierarchy.Data.Cache is null && beat.Data is (AccessKind kind, uint address, int size))
        {
            yield return View(kind, address, size);
        }
    }

    private string Subject(AccessKind kind, ulong address, int sizeBytes)
    {
        string verb = kind switch { AccessKind.Fetch => "Fetch", AccessKind.Read => "Read", _ => "Write" };
        return $"{verb} of {names.OfAddress(address, sizeBytes)}";
    }

    private AccessView Describe(Lookup lookup, Cache cache)
    {
        Access access = lookup.Access;

        // The classifier calls this a capacity miss, as Dinero does, although a larger cache would not help.
        bool wasWrittenAround = lookup.Earlier is { IsWriteAround: true };
        string outcome = lookup.IsHit ? "hit" : wasWrittenAround ? "miss" : $"{lookup.MissClass} miss".TrimStart();
        string subject = access.IsPrefetch
            ? $"Prefetch of {names.OfAddress(access.Address)}"
            : Subject(access.Kind, access.Address, access.SizeBytes);
        string reason = lookup.Earlier switch
        {
            null => "",
            { IsWriteAround: true } store => $": the store to {names.OfAddress(store.ByAddress, store.BySize)} at "
                + $"cycle {store.Cycle} did not allocate the line",
            { } earlier =>
                $": evicted at cycle {earlier.Cycle} by {names.OfAddress(earlier.ByAddress, earlier.BySize)}",
        };
        string place = $"set {lookup.Set}, way {lookup.MovedFrom ?? lookup.Way}";
        bool isBeside = lookup.Way == ILineFinder.Beside;
        string story = isBeside ? "hit in the buffer beside the cache."
            : lookup.IsHit ? $"hit in {place}."
            : lookup.Way < 0 ? $"{outcome}{reason}. No line is allocated."
            : lookup.Victim is not { } victim ? $"{outcome}{reason}. It fills {place}."
            : $"{outcome}{reason}. It replaces the {(lookup.VictimWasDirty ? "dirty " : "")}line of "
                + $"{names.OfAddress(victim, access.SizeBytes)} in {place}"
                + (lookup.VictimWasDirty ? ", which is written back." : ".");
        string passed = access.IsWrite && (WritesThrough(cache) || lookup.Way == -1) ? " The write goes through." : "";
        string move = lookup.MovedFrom is null ? "" : $" The line moves to way {lookup.Way}.";
        return new AccessView(
            cache.Name, access.Kind, access.Address, lookup.Set, isBeside ? -1 : lookup.Way,
            !lookup.IsHit && !access.IsPrefetch, outcome, $"{subject}: {story}{passed}{move}");
    }
}
