using Spear2Emu.Caches.Faults;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Faults;

/// <summary>One run with a fault in it, from the flip to the verdict.</summary>
internal sealed class Trial
{
    // Most faults are settled within a few cycles of being met, so the first looks come soon.
    private const ulong LongestStride = 1 << 14;
    private const int RegisterLookAhead = 10_000;

    private readonly IFaultSubject _subject;
    private readonly GoldenRun _golden;
    private readonly SymbolTable _symbols;
    private ulong _cycle;
    private ulong? _pcAtFlip;
    private int _eventsAtFlip;
    private string _holder = "";
    private int? _onlyRegister;
    private bool _isInForwardingUnit;

    public Trial(IFaultSubject subject, GoldenRun golden, SymbolTable symbols)
    {
        _subject = subject;
        _golden = golden;
        _symbols = symbols;
        Log = subject.DataPath?.Log ?? subject.Simulation?.Machine.CoreFaults?.Log;
        if (subject.Simulation is { } program)
        {
            program.MaxCycles = golden.CycleLimit;
        }
    }

    /// <summary>Null for a fault in a core that checks nothing.</summary>
    public FaultLog? Log { get; }

    /// <summary>Set by <see cref="ConcludeWithFigures"/>, for a program.</summary>
    public Ending? Ending { get; private set; }

    /// <summary>Runs to the fault's cycle and flips its bits.</summary>
    /// <param name="evadesGuard">For a flip that has been put off since a time when its line had no guard.</param>
    public Holding Strike(string targetName, Fault fault, bool evadesGuard = false)
    {
        _subject.RunUntil(_cycle = fault.Cycle);
        _subject.DataPath?.BeforeFlip(fault.Cycle);
        IFaultTarget target = FaultTargets.Find(_subject, targetName);
        Holding holding = target.Describe(fault.Row, fault.Bit);
        fault.Strike(evadesGuard ? ((IGuardedArray)target).Unguarded : target);
        _pcAtFlip = _subject.Simulation is { } program ? AddressSpace.OfInstruction(program.Pc) : null;
        _eventsAtFlip = Log?.Events.Count ?? 0;
        _holder = _subject.DataPath is null ? holding.Text : NameOf(holding.Address);
        _onlyRegister = target is RegisterBits ? fault.Row : null;
        _isInForwardingUnit = _subject.Simulation?.Machine.CoreFaults?.Owns(target) == true;
        return holding;
    }

    /// <summary>Runs to the end with real bits all the way.</summary>
    public TrialResult ConcludeInFull() => Judge(_subject.Conclude());

    /// <summary>Runs to the end, and leaves real bits behind as soon as it can.</summary>
    public TrialResult ConcludeWithFigures()
    {
        Conclusion? early = FollowRealBits(linesInUse: null);
        return Judge(early ?? (Ending = _subject.Finish()).Conclusion);
    }

    /// <summary>Gives the result that <see cref="ConcludeInFull"/> would, but stops as soon as it is known.</summary>
    /// <param name="linesInUse">Every line that the fault-free run asks the damaged cache for.</param>
    /// <param name="tools">Those that made the subject.</param>
    public TrialResult ConcludeEarly(IReadOnlySet<ulong> linesInUse, SnapshotTools tools)
    {
        if (_onlyRegister is { } register && _subject.Simulation!.RunUntilOverwritten(register, RegisterLookAhead))
        {
            return TrialResult.Masked;
        }

        if (_subject.Simulation?.Machine is { DataPath: null, CoreFaults: { } unit } machine)
        {
            // A flip in the forwarding unit is gone after one cycle. The unit is then only in the fast engine's way.
            for (ulong cycle = _subject.Hierarchy.Clock.Cycle;
                _subject.Hierarchy.Clock.Cycle == cycle && !_subject.HasEnded;)
            {
                _subject.RunUntil(machine.Memory.Now + 1);
            }

            if (_isInForwardingUnit && !unit.HasMisled && (_golden.MayRejoin || Log!.Events.Count == 0))
            {
                return Judge(_golden.Ending.Conclusion);
            }

            machine.Driver = null;
        }

        return Judge(FollowRealBits(linesInUse) ?? _subject.Conclude(tools));
    }

    /// <summary>The variable or function at a byte address.</summary>
    public string NameOf(ulong? address) => address switch
    {
        null => "",
        _ when _subject.Simulation is null => $"0x{address:x}",
        >= AddressSpace.CodeBase => _symbols.FunctionAt(
            (uint)((address - AddressSpace.CodeBase) / AddressSpace.InstructionBytes))?.Name ?? "(code)",
        _ => _symbols.VariableAt((uint)address)?.Name ?? "(stack or heap)",
    };

    /// <summary>Runs until the caches can do without real bits, or the run is over.</summary>
    /// <param name="linesInUse">With them, it also stops once the run has rejoined the fault-free one.</param>
    /// <returns>How the run ends, if that is known already.</returns>
    private Conclusion? FollowRealBits(IReadOnlySet<ulong>? linesInUse)
    {
        ulong stride = 1;
        while (_subject.DataPath is { } path && !_subject.HasEnded)
        {
            bool hasEscaped = path.Log.Has(FaultEventKind.Escaped);
            bool hasRejoined = linesInUse is not null && _golden.MayRejoin && !hasEscaped
                && path.IsHarmless(linesInUse);
            if (hasRejoined || (_subject.Simulation is null && hasEscaped && !path.AwaitsDetection))
            {
                return _golden.Ending.Conclusion;
            }

            if (path.IsCoherent())
            {
                path.Collapse();
                _subject.DataPath = null;
                break;
            }

            _cycle = Math.Max(_cycle, _subject.Hierarchy.Clock.Now) + stride;
            _subject.RunUntil(_cycle);
            stride = Math.Min(4 * stride, LongestStride);
        }

        return null;
    }

    private TrialResult Judge(Conclusion ending)
    {
        List<FaultEvent> events = [.. Log?.Events ?? []];
        bool escaped = events.Exists(each => each.Kind == FaultEventKind.Escaped);
        FaultEvent? detection = events.Find(each => each.Kind is not (FaultEventKind.Noted or FaultEventKind.Escaped));
        Outcome outcome = ending.Stop switch
        {
            StopReason.Due => Outcome.Due,
            StopReason.Fault => Outcome.Crash,
            StopReason.Limit => Outcome.Hang,
            _ when ending.Behaviour != _golden.Ending.Behaviour => Outcome.Sdc,
            _ when escaped && _subject.Simulation is null => Outcome.Escaped,
            _ => detection is null ? Outcome.Masked : Outcome.Corrected,
        };
        var result = new TrialResult(
            outcome,
            escaped,
            detection is null ? Detection.None : detection.LineWasDirty ? Detection.Dirty : Detection.Clean,
            events.Exists(each => each.Kind == FaultEventKind.RestoredFromReplica));
        if (!result.IsHarmful && !escaped)
        {
            return result;
        }

        int first = events.FindIndex(each => each.Kind >= FaultEventKind.Escaped);
        string function = first < _eventsAtFlip ? NameOf(_pcAtFlip) : events[first].Access is { } access
            ? NameOf(access.Pc)
            : "(end of run)";
        return result with { Function = function, Holder = _holder };
    }
}
