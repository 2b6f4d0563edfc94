using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Studies.Faults;

/// <summary>
/// A trace being played. It has no values, so its memory is all zeros; what counts is whether damage gets out.
/// </summary>
internal sealed class TraceSubject : IFaultSubject, IBackingStore
{
    private readonly MachineDescription _machine;
    private readonly TraceScript _script;
    private readonly CounterBank _bank;
    private readonly Counter _instructions;
    private readonly MemorySystem _memory;
    private int _next;
    private bool _isUnrecoverable;

    /// <param name="measuredOnly">Otherwise the trace's marks and warm-up are ignored.</param>
    public TraceSubject(MachineDescription machine, TraceScript script, bool measuredOnly = false)
    {
        _machine = machine;
        _script = script;
        _bank = new CounterBank { BoundsExposure = measuredOnly };
        _instructions = _bank.Create("instructions");
        _memory = new MemorySystem(new Hierarchy(machine.Hierarchy, machine.Seed, _bank), _bank);
    }

    public Hierarchy Hierarchy => _memory.Hierarchy;

    public IBackingStore Memory => this;

    /// <summary>A trace can use any address. A campaign strikes those that it reads, in place of these.</summary>
    public AddressRanges Ranges => AddressRanges.Of([(0, 1 << 30)]);

    public DataPath? DataPath { get; set; }

    public bool HasEnded => _isUnrecoverable || _next == _script.Steps.Count;

    public Simulation? Simulation => null;

    public void RunUntil(ulong cycle)
    {
        try
        {
            while (!HasEnded && _script.Steps[_next] is var step
                && (step.Cycles == 0 || _memory.Now + (ulong)step.Cycles <= cycle))
            {
                _next++;
                Play(step);
            }
        }
        catch (UnrecoverableErrorException)
        {
            _isUnrecoverable = true;
        }
    }

    public Conclusion Conclude(SnapshotTools? tools = null)
    {
        RunUntil(ulong.MaxValue);
        _isUnrecoverable = _isUnrecoverable || DataPath?.End() is not null;
        return new Conclusion(_isUnrecoverable ? StopReason.Due : StopReason.Halt, "");
    }

    public Ending Finish()
    {
        StopReason stop = Conclude().Stop;
        _bank.Close();
        var result = RunResult.OfMemory(stop, _machine, _memory, _bank, _instructions.Value);
        return new Ending(TraceReplay.WithReadingWarnings(result, _script.Warnings), "");
    }

    public IFaultSubject Snapshot(SnapshotTools tools) => tools.Copier.Of(this);

    public void Dispose()
    {
    }

    public IEnumerable<(ulong Start, int Bytes)> Within(ulong start, int bytes) => [(start, bytes)];

    public void Flip(ulong address, int bit)
    {
    }

    public bool IsReachable(ulong lineAddress, bool byFetch, bool byData) => false;

    public bool IsWritable(ulong address) => true;

    public void Read(ulong address, Span<byte> bytes) => bytes.Clear();

    public void Write(ulong address, ReadOnlySpan<byte> bytes)
    {
    }

    private void Play(TraceStep step)
    {
        if (step.Cycles > 0)
        {
            Hierarchy.Ticks?.BeginCycle(executes: !step.IsBubble);
        }

        _memory.PassCycles(step.Cycles);
        if (step.Kind is StepKind.Read or StepKind.Write or StepKind.OtherRead)
        {
            AccessKind kind = step.Kind == StepKind.Write ? AccessKind.Write : AccessKind.Read;
            DataPath?.BeforeData(kind, step.Address, step.SizeBytes, step.Pc);
        }

        if (step.Kind >= StepKind.CodeWritten)
        {
            _instructions.Add(_script.InstructionsByStep.GetValueOrDefault(_next - 1));
            _bank.Follow(_bank.BoundsExposure ? step.Command : SegmentEnd.None);
        }
        switch (step.Kind)
        {
            case StepKind.Fetch:
                _memory.ServeFetch(step.Address, step.SizeBytes);
                DataPath?.AfterFetch(step.Address, step.SizeBytes);
                break;
            case StepKind.Read or StepKind.Write:
                _memory.AccessData(step.Kind == StepKind.Read ? AccessKind.Read : AccessKind.Write, step.Address,
                    step.SizeBytes, step.Pc);
                break;
            case StepKind.OtherRead:
                _memory.ReadWithoutPrefetch(step.Address, step.SizeBytes, step.Pc);
                break;
            case StepKind.CacheCommand:
                _memory.Obey(step.Command, step.Address);
                break;
            case StepKind.CodeWritten:
                _memory.InvalidateCode(step.Address);
                break;
            case StepKind.Sleep:
                _memory.Sleep(step.Address);
                break;
        }
    }
}
