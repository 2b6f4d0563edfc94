using System.Runtime.InteropServices;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Faults;

/// <summary>Sets up campaigns on one program or trace, for any number of machines and targets.</summary>
internal sealed class CampaignSource(Workload workload, StudyOptions options)
{
    private readonly List<(MachineDescription Machine, string Owner, FaultSite Site)> _sites = [];
    private TraceScript? _script;

    public Campaign Plan(MachineDescription machine, CampaignPlan plan)
    {
        string owner = BitArrays.OwnerOf(plan.Target);
        FaultSite? site = _sites.Find(known => ReferenceEquals(known.Machine, machine) && known.Owner == owner).Site;
        if (site is null)
        {
            (Func<MachineDescription, IFaultSubject> create, SymbolTable symbols) = SubjectsFor(machine);
            site = new FaultSite(machine, plan.Target, create, symbols);
            _sites.Add((machine, owner, site));
        }

        return new Campaign(site, plan);
    }

    /// <summary>The bit arrays of one cache, those of its mechanisms included.</summary>
    public List<FaultTargetShape> ArraysOf(MachineDescription machine, string cache)
    {
        Campaign.RefuseUnsuitable(machine);
        using IFaultSubject subject = SubjectsFor(machine).Create(machine);
        return BitArrays.Shapes(subject.Hierarchy, subject.Memory, core: [])
            .FindAll(shape => BitArrays.OwnerOf(shape.Name) == cache);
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
            .. image.Data.SelectMany(data => data.Content), .. program.Input ?? []];
    }

    private (Func<MachineDescription, IFaultSubject> Create, SymbolTable Symbols) SubjectsFor(
        MachineDescription machine)
    {
        if (workload is ProgramWorkload program)
        {
            ProgramImage image = program.Build(machine);
            var supervision = new Supervision(null, options.Cancellation);
            IFaultSubject Create(MachineDescription variant)
            {
                // The subject keeps what the program writes, since it has to be part of every snapshot.
                RunOptions run = new WorkloadRun(program, options).Options;
                run = run with { Files = program.Directory, IsOneOfMany = true };
                return new ProgramSubject(variant, image, run, supervision) { Workload = program };
            }

            return (Create, image.Symbols);
        }

        var trace = (TraceWorkload)workload;
        TraceScript script = _script ??= TraceScript.Read(trace.Trace, options.For(trace));
        options.Cancellation.ThrowIfCancellationRequested();
        return !script.HasPcs && machine.Hierarchy.NeedsPcs is not null
            ? throw new InputException(TraceReplay.LackOfPcs(trace.Trace, machine))
            : (variant => new TraceSubject(variant, script, options.MeasuredOnly), new SymbolTable([]));
    }
}
