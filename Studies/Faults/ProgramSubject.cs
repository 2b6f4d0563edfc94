using System.Security.Cryptography;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Emulator.Trials;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Faults;

/// <summary>A program whose output is noted, and whose changes to files stay in memory.</summary>
internal sealed class ProgramSubject : IFaultSubject
{
    private readonly Supervision _supervision;
    private readonly NotingConsole _console;
    private readonly ScratchFiles? _files;

    public ProgramSubject(MachineDescription machine, ProgramImage program, RunOptions options, Supervision supervision)
    {
        _supervision = supervision;
        _console = new NotingConsole(options.Console ?? new SilentConsole([]));
        _files = options.Files is null ? null : new ScratchFiles(options.Files);
        Simulation = new Simulation(machine, program, options with { Console = _console, Files = _files });
    }

    public Simulation Simulation { get; }

    /// <summary>Judges the run, if set.</summary>
    public ProgramWorkload? Workload { get; init; }

    public Hierarchy Hierarchy => Simulation.Machine.Memory.Hierarchy;

    public IBackingStore Memory => new GuestBytes(Simulation.Machine.Data, Simulation.Machine.Code);

    public DataPath? DataPath { get => Simulation.Machine.DataPath; set => Simulation.Machine.DataPath = value; }

    public bool HasEnded => Simulation.HasEnded || _supervision.Cancellation.IsCancellationRequested;

    public void RunUntil(ulong cycle) => Simulation.RunUntil(cycle, _supervision.Progress, _supervision.Cancellation);

    public Ending Finish()
    {
        RunResult result = Simulation.Run(_supervision.Progress, _supervision.Cancellation);
        result = Workload?.JudgeInStudy(result, _console.Output, _files) ?? result;
        return new Ending(result, BehaviourWith(result.ExitCode));
    }

    public Conclusion Conclude(SnapshotTools? tools = null)
    {
        if (tools is not null && UntimedRun.Suits(Simulation))
        {
            tools.UntimedMemory ??= new DataMemory(Simulation.Machine.Data.Bytes.Length);
            ProgramSubject ahead = CopyOnto(tools.UntimedMemory, tools.Copier);
            if (UntimedRun.Finish(ahead.Simulation, tools.Engines, _supervision.Cancellation) is { } stop
                && !ahead._console.MayHaveWaited)
            {
                return ahead.ConclusionOf(stop);
            }
        }

        RunUntil(ulong.MaxValue);
        return ConclusionOf(Simulation.Finish());
    }

    public IFaultSubject Snapshot(SnapshotTools tools)
    {
        tools.Memory ??= new DataMemory(Simulation.Machine.Data.Bytes.Length);
        ProgramSubject copy = CopyOnto(tools.Memory, tools.Copier);
        copy.Simulation.Borrow(tools.Engines);
        return copy;
    }

    public void Dispose() => Simulation.Dispose();

    private ProgramSubject CopyOnto(DataMemory memory, DeepCopy copier)
    {
        memory.CopyFrom(Simulation.Machine.Data);
        return copier.Of(this, (Simulation.Machine.Data, memory));
    }

    private Conclusion ConclusionOf(StopReason stop)
    {
        Span<uint> registers = stackalloc uint[Simulation.Machine.Registers.Length];
        Simulation.Pipeline.CopyRegistersTo(registers);
        return new Conclusion(stop, BehaviourWith(stop == StopReason.Halt ? registers[RunResult.ExitRegister] : 0));
    }

    private string BehaviourWith(uint exitCode) =>
        $"{exitCode} {Convert.ToHexString(SHA256.HashData([.. _console.BothStreams]))} {_files?.Digest()}";

    private sealed class NotingConsole(IConsole inner) : IConsole
    {
        private long _emptyPolls;

        /// <summary>Standard output, which a suite may expect.</summary>
        public List<byte> Output { get; } = [];

        /// <summary>With standard error too, since a fault that changes either has done harm.</summary>
        public List<byte> BothStreams { get; } = [];

        /// <summary>Whether the time may have decided if the program is stopped for waiting for input.</summary>
        public bool MayHaveWaited => _emptyPolls >= InputWatchdog.FewestPollsToStarve;

        public int Peek()
        {
            int next = inner.Peek();
            _emptyPolls += next == IConsole.EndOfInput ? 1 : 0;
            return next;
        }

        public void Take() => inner.Take();

        public void Write(byte value)
        {
            Output.Add(value);
            BothStreams.Add(value);
            inner.Write(value);
        }

        public void WriteError(byte value)
        {
            BothStreams.Add(value);
            inner.WriteError(value);
        }
    }
}

/// <summary>How the host follows a run, and stops it.</summary>
[Shared]
internal sealed record Supervision(Action<Machine>? Progress, CancellationToken Cancellation);
