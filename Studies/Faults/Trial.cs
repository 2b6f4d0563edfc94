using Spear2Emu.Caches.Faults;
using Spear2Emu.Emulator.Forwarding;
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
        (_subject, _golden, _symbols) = (subject, golden, symbols);
        Log = subject.DataPath?.Log ?? subject.Simulation?.Machine.TagMatch?.Log;
        if (subject.Simulation is { } program)
        {
            program.MaxCycles = golden.CycleLimit;
        }
    }

    /// <summary>Null for a fault in a core that checks nothing.</summary>
    public FaultLog? Log { get; }

    /// <summary>Set if the trial ran to its end.</summary>
    public Ending? Ending { get; private set; }

    /// <summary>Runs to the fault's cycle and flips its bits.</summary>
    public Holding Strike(string targetName, Fault fault)
    {
        _subject.RunUntil(_cycle = fault.Cycle);
        _subject.DataPath?.Target.Guarded?.ScrubUntil(fault.Cycle);
        IFaultTarget target = FaultTargets.Find(_subject, targetName);
        Holding holding = target.Describe(fault.Row, fault.Bit);
        fault.Strike(target);
        _pcAtFlip = _subject.Simulation is { } program ? AddressSpace.OfInstruction(program.Pc) : null;
        _eventsAtFlip = Log?.Events.Count ?? 0;
        _holder = _subject.DataPath is null ? holding.Text : NameOf(holding.Address);
        _onlyRegister = target is RegisterBits ? fault.Row : null;
        _isInForwardingUnit = target is TagMatch.Bits;
        return holding;
    }

    /// <summary>Runs to the end with real bits all the way.</summary>
    public TrialResult ConcludeInFull() => Judge(Ending = _subject.Finish());

    /// <summary>
    /// Gives the result that <see cref="ConcludeInFull"/> would, but leaves real bits behind as soon as it can.
    /// </summary>
    /// <param name="linesInUse">
    /// Every line that the fault-free run asks the damaged cache for. With it, a trial stops once it has rejoined that
    /// run.
    /// </param>
    public TrialResult Conclude(IReadOnlySet<ulong>? linesInUse)
    {
        if (linesInUse is not null && _onlyRegister is { } register
            && _subject.Simulation!.RunUntilOverwritten(register, RegisterLookAhead))
        {
            return TrialResult.Masked;
        }

        if (linesInUse is not null && _subject.Simulation?.Machine is { DataPath: null, TagMatch: { } unit } machine)
        {
            // A flip in the forwarding unit is gone after one cycle. The unit is then only in the fast engine's way.
            for (ulong cycle = _subject.Hierarchy.Clock.Cycle;
                _subject.Hierarchy.Clock.Cycle == cycle && !_subject.HasEnded;)
            {
                _subject.RunUntil(machine.Memory.Now + 1);
            }

            if (_isInForwardingUnit && !unit.HasMisled && (_golden.MayRejoin || Log!.Events.Count == 0))
            {
                return Judge(_golden.Ending);
            }

            machine.Driver = null;
        }

        for (ulong stride = 1; _subject.DataPath is { } path
            && !_subject.HasEnded; stride = Math.Min(4 * stride, LongestStride))
        {
            bool hasEscaped = path.Log.Has(FaultEventKind.Escaped);
            bool hasRejoined = linesInUse is not null && _golden.MayRejoin && !hasEscaped
                && path.IsHarmless(linesInUse);
            if (hasRejoined || (_subject.Simulation is null && hasEscaped && !path.AwaitsDetection))
            {
                return Judge(_golden.Ending);
            }

            if (path.IsCoherent())
            {
                path.Collapse();
                _subject.DataPath = null;
                break;
            }

            _subject.RunUntil(_cycle = Math.Max(_cycle, _subject.Hierarchy.Clock.Now) + stride);
        }

        return ConcludeInFull();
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

    private TrialResult Judge(Ending ending)
    {
        List<FaultEvent> events = [.. Log?.Events ?? []];
        bool escaped = events.Exists(each => each.Kind == FaultEventKind.Escaped);
        FaultEvent? detection = events.Find(each => each.Kind is not (FaultEventKind.Noted or FaultEventKind.Escaped));
        Outcome outcome = ending.Result.Stop switch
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
