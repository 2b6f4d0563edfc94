using System.Security.Cryptography;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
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
        string output = Convert.ToHexString(SHA256.HashData([.. _console.Output]));
        return new Ending(result, $"{result.ExitCode} {output} {_files?.Digest()}");
    }

    public IFaultSubject Snapshot(SnapshotTools tools)
    {
        DataMemory original = Simulation.Machine.Data;
        tools.Memory ??= new DataMemory(original.Bytes.Length);
        tools.Memory.CopyFrom(original);
        return tools.Copier.Of(this, (original, tools.Memory));
    }

    public void Dispose() => Simulation.Dispose();

    private sealed class NotingConsole(IConsole inner) : IConsole
    {
        public List<byte> Output { get; } = [];

        public int Peek() => inner.Peek();

        public void Take() => inner.Take();

        public void Write(byte value)
        {
            Output.Add(value);
            inner.Write(value);
        }

        public void WriteError(byte value)
        {
            Output.Add(value);
            inner.WriteError(value);
        }
    }
}

/// <summary>How the host follows a run, and stops it.</summary>
[Shared]
internal sealed record Supervision(Action<Machine>? Progress, CancellationToken Cancellation);
