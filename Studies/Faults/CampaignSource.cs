using System.Runtime.InteropServices;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Studies.Faults;

/// <summary>Sets up campaigns on one program or trace, for any number of machines and targets.</summary>
internal sealed class CampaignSource(Workload workload, StudyOptions options, IHostFiles? files = null)
{
    private TraceScript? _script;

    public Campaign Plan(MachineDescription machine, CampaignPlan plan)
    {
        (Func<MachineDescription, IFaultSubject> create, SymbolTable symbols) = SubjectsFor(machine);
        return new Campaign(machine, plan, create, symbols);
    }

    /// <summary>The bit arrays of one cache, those of its mechanisms included.</summary>
    public List<FaultTargetShape> ArraysOf(MachineDescription machine, string cache)
    {
        Campaign.RefuseUnsuitable(machine);
        using IFaultSubject subject = SubjectsFor(machine).Create(machine);
        return BitArrays.Shapes(subject.Hierarchy, subject.Memory, core: [])
            .FindAll(shape => BitArrays.CacheOf(shape.Name, subject.Hierarchy)!.Name == cache);
    }

    /// <summary>Bytes that differ between programs or traces.</summary>
    public byte[] Identity(MachineDescription machine)
    {
        if (workload is not ProgramWorkload program)
        {
            return BitConverter.GetBytes(_script!.Steps.Aggregate(
                0UL, (hash, step) => (hash * 0x100000001B3) ^ step.Address ^ (ulong)step.Kind));
        }

        ProgramImage image = program.Build(machine);
        return [.. image.Code.SelectMany(code => MemoryMarshal.AsBytes(code.Words.AsSpan()).ToArray()),
            .. image.Data.SelectMany(data => data.Content), .. options.Input];
    }

    private (Func<MachineDescription, IFaultSubject> Create, SymbolTable Symbols) SubjectsFor(
        MachineDescription machine)
    {
        if (workload is ProgramWorkload program)
        {
            ProgramImage image = program.Build(machine);
            var supervision = new Supervision(null, options.Cancellation);
            return (
                variant => new ProgramSubject(variant, image,
                    options.ForRun(program.Arguments) with { Files = files, IsOneOfMany = true }, supervision),
                image.Symbols);
        }

        var trace = (TraceWorkload)workload;
        TraceScript script = _script ??= TraceScript.Read(trace.Trace, options);
        options.Cancellation.ThrowIfCancellationRequested();
        return !script.HasPcs && machine.Hierarchy.NeedsPcs is not null
            ? throw new InputException(TraceReplay.LackOfPcs(trace.Trace, machine))
            : (variant => new TraceSubject(variant, script), new SymbolTable([]));
    }
}
