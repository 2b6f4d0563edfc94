using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory;

namespace Spear2Emu.Studies.Replay;

/// <summary>Turns a run into a stream of references, the same on every engine.</summary>
internal sealed class RunRecorder(Machine machine, ReferenceWriter writer) : IFetchRunObserver
{
    // The run of fetches that has not been written yet, since the next cycle may lengthen it.
    private uint _start;
    private int _cycles;
    private int _idleCycles;
    private uint _executingPc;
    private ulong _instructions;

    /// <summary>Calls <paramref name="run"/> on another thread, and hands on what the machine does meanwhile.</summary>
    public static RunResult Record(Machine machine, ulong warmUp, Func<RunResult> run, Action<ReferenceBatch> consume)
    {
        RunResult? result = null;
        ReferenceStream.Pump(
            writer =>
            {
                writer.WarmUp(warmUp);
                if (!machine.Bank.IsInRegion)
                {
                    writer.Region(begins: false);
                }

                machine.Observe(new RunRecorder(machine, writer));
                result = run();
            },
            consume);
        return result!;
    }

    public static RunResult WriteTrace(Machine machine, ulong warmUp, Func<RunResult> run, TraceWriter trace)
    {
        const string Loss = "din traces cannot hold this run's warm-up, marks, sleep or overwritten code, so a replay "
            + "will differ; name the trace .spear2 to keep them";
        RunResult result = Record(machine, warmUp, run, trace.Write);
        trace.Flush();
        return trace.HasDroppedEvents ? result with { Warnings = [.. result.Warnings, Loss] } : result;
    }

    public void OnCycle(uint fetchPc, uint pc, bool executes) => OnCycles(fetchPc, 1, executes ? 0 : 1, pc);

    public void OnCycles(uint fetchPc, int cycles, int idleCycles, uint lastPc)
    {
        bool keepsIdleFirst = idleCycles == 0 || (_idleCycles == _cycles && _cycles + idleCycles <= byte.MaxValue);
        if (_cycles == 0 || fetchPc != _start + _cycles || !keepsIdleFirst || _cycles + cycles > ushort.MaxValue)
        {
            WriteRun();
            _start = fetchPc;
        }

        _cycles += cycles;
        _idleCycles += idleCycles;
        _executingPc = lastPc;
    }

    public void OnData(AccessKind kind, uint address, int sizeBytes)
    {
        WriteRun();
        writer.Data(kind == AccessKind.Write, address, sizeBytes, AddressSpace.OfInstruction(_executingPc));
    }

    public void OnCodeWritten(uint index)
    {
        WriteRun();
        writer.WriteCode(AddressSpace.OfInstruction(index));
    }

    public void OnSleep(ulong cycles)
    {
        WriteRun();
        writer.Sleep(cycles);
    }

    public void OnMark(bool begins)
    {
        WriteRun();
        writer.Mark(begins);
    }

    public void OnRegion(bool begins)
    {
        WriteRun();
        writer.Region(begins);
    }

    public void OnRunEnded()
    {
        // The instruction that halts or faults does not complete.
        if (_cycles > 0 && _instructions + (ulong)(_cycles - _idleCycles) > machine.Counters.Instructions.Value)
        {
            uint last = _start + (uint)--_cycles;
            WriteRun();
            (_start, _cycles, _idleCycles) = (last, 1, 1);
        }

        WriteRun();
    }

    private void WriteRun()
    {
        if (_cycles > 0)
        {
            writer.FetchRun(AddressSpace.OfInstruction(_start), _cycles, _idleCycles);
            _instructions += (ulong)(_cycles - _idleCycles);
            (_cycles, _idleCycles) = (0, 0);
        }
    }
}
