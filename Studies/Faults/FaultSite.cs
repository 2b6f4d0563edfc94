using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Vulnerability;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Faults.Scouting;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// One cache of one machine, or its memory or its core, under one workload. Campaigns on its arrays share their
/// fault-free runs.
/// </summary>
internal sealed class FaultSite
{
    private readonly Func<MachineDescription, IFaultSubject> _createSubject;
    private readonly MachineDescription _trialMachine;
    private readonly MachineDescription _measuredMachine;
    private readonly string _target;

    /// <param name="target">Any of its arrays.</param>
    /// <param name="createSubject">Gives a run at reset.</param>
    public FaultSite(
        MachineDescription machine, string target, Func<MachineDescription, IFaultSubject> createSubject,
        SymbolTable symbols)
    {
        Campaign.RefuseUnsuitable(machine);
        _createSubject = createSubject;
        _target = target;
        Symbols = symbols;
        Cache = CacheOf(target, machine);
        _trialMachine = machine with { Hierarchy = machine.Hierarchy.WithAvfOnlyOn(null) };
        _measuredMachine = machine with { Hierarchy = machine.Hierarchy.WithAvfOnlyOn(HasAvf ? Cache!.Name : null) };
    }

    /// <summary>Null unless the site is a cache.</summary>
    public CacheDescription? Cache { get; }

    public SymbolTable Symbols { get; }

    public GoldenRun Golden => field ??= RunWithoutFaults();

    public bool IsMemory => _target == StoredMemory.Name;

    /// <summary>Whether the site is a cache whose vulnerability can be measured.</summary>
    public bool HasAvf => Cache is { TracksPartsOfLines: false, SplitsWords: false };

    private AddressRanges BytesReadFromMemory => field ??= FindBytesReadFromMemory();

    public static CacheDescription? CacheOf(string target, MachineDescription machine) =>
        machine.Hierarchy.Caches.FirstOrDefault(cache => cache.Name == BitArrays.OwnerOf(target));

    public FaultTargetShape ShapeOf(string target)
    {
        using IFaultSubject subject = CreateTrialSubject();
        return FaultTargets.Find(subject, target).Shape;
    }

    /// <summary>A run at reset that can take faults, and measures nothing that a trial does not need.</summary>
    public IFaultSubject CreateTrialSubject()
    {
        IFaultSubject subject = _createSubject(_trialMachine);
        subject.Simulation?.IgnoreRegion();
        FaultTargets.Prepare(subject, _target, IsMemory ? BytesReadFromMemory : null);
        return subject;
    }

    /// <summary>A run at reset that measures the vulnerability of the site's cache, if it can.</summary>
    public IFaultSubject CreateMeasuredSubject() => _createSubject(_measuredMachine);

    private AddressRanges FindBytesReadFromMemory()
    {
        // A run that does not end well is refused here, before the far slower one with real bits.
        _ = Golden;
        using IFaultSubject subject = _createSubject(_trialMachine);
        FaultTargets.Prepare(subject, _target);
        var footprint = new MemoryFootprint(subject.Memory);
        subject.DataPath!.Memory.Watcher = footprint;
        if (subject.Conclude().Stop == StopReason.Interrupted)
        {
            throw new OperationCanceledException();
        }

        AddressRanges ranges = footprint.Ranges;
        if (ranges.Bytes == 0)
        {
            throw new InputException("--target memory: the run reads nothing from memory, so no flip there is met.");
        }

        return ranges;
    }

    private GoldenRun RunWithoutFaults()
    {
        using IFaultSubject subject = CreateMeasuredSubject();
        return GoldenRun.Of(subject);
    }
}
