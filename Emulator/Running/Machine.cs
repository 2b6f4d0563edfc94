using Spear2Emu.Caches;
using Spear2Emu.Caches.Combinations;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Clocking;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Timing;
using Spear2Emu.Isa;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Running;

/// <summary>All the state of one emulated computer, apart from the pipeline's latches. Engines act on it.</summary>
internal sealed class Machine : ICodeWriter, IRegionListener
{
    private readonly List<(string Name, ModuleContext Context)> _plugInModules = [];
    private readonly List<(string Name, ICoreMechanism Mechanism)> _coreMechanisms = [];
    private readonly bool _ignoresMarks;

    public Machine(MachineDescription description, ProgramImage program, RunOptions options)
    {
        Bank = new CounterBank { BoundsExposure = options.BoundsExposure };
        _ignoresMarks = options.IgnoresMarks || options.Region is not null;
        Description = description.ForWidth(program.Width);
        Isa = InstructionSet.For(program.Width);
        Alu = new Alu(program.Width);
        Counters = new CoreCounters(Bank);
        double relativeFrequency = 1;
        foreach (MechanismChoice choice in Description.CoreMechanisms)
        {
            var mechanism = (ICoreMechanism)choice.Create(new CoreContext(choice, Description.Seed, Bank, options));
            _coreMechanisms.Add((choice.Mechanism.Name, mechanism));
            relativeFrequency *= (mechanism as ISetsCoreClock)?.RelativeFrequency ?? 1;
        }

        HierarchyDescription clocked = Description.Hierarchy with
        {
            Memory = Description.Hierarchy.Memory with { RelativeFrequency = relativeFrequency },
        };
        var hierarchy = new Hierarchy(
            clocked, Description.Seed, Bank, options.Classify, options.RehearsalLog, JumpScan.For(clocked, program),
            options.Interval);
        bool hasOwnTiming = TimingModels.NameOf(Description, options.Threads) is not null;
        Memory = new MemorySystem(hierarchy, Bank, hasOwnTiming);
        Observer = hierarchy.Commits is { } commits ? new CommitReporter(commits, Counters.Instructions) : null;
        if (hierarchy.Ticks is { } ticks)
        {
            Observe(new TickReporter(ticks, Counters.Instructions));
        }

        Driver = options.CountsResultUses ? new DonorStages(this, 0, 0) : AttachCoreMechanisms();
        Data = new DataMemory(Description.Hierarchy.Memory.DataSize!.Value);
        Control = new ControlModule(program.Width, Interrupts);
        Modules = new ModuleBus(Interrupts);

        // The program's name is left out, since its length would change the cycle count.
        IConsole console = options.Console ?? new BufferConsole();
        Host = new HostModule(
            [.. options.Arguments.Skip(1)], options.Files, (uint)Data.Bytes.Length, console, options.Argv0);
        AttachModules(console);
        Load(program);
        Driver = hasOwnTiming ? TimingModels.ForProgram(this, description, options) : Driver;
    }

    public MachineDescription Description { get; }

    public InstructionSet Isa { get; }

    public Alu Alu { get; }

    public uint[] Registers { get; } = new uint[16];

    public uint[] Vectors { get; } = new uint[32];

    public CodeMemory Code { get; } = new();

    public DataMemory Data { get; }

    public InterruptLines Interrupts { get; } = new();

    public ControlModule Control { get; }

    public HostModule Host { get; }

    public ModuleBus Modules { get; }

    public MemorySystem Memory { get; }

    public CounterBank Bank { get; }

    /// <summary>Instructions before which the fast engine hands back to the pipeline.</summary>
    public HashSet<uint> Breakpoints { get; } = [];

    public CoreCounters Counters { get; }

    /// <summary>The mechanism of the core whose own bits can be flipped, if there is one.</summary>
    public ILogsCoreFaults? CoreFaults =>
        _coreMechanisms.Select(each => each.Mechanism).OfType<ILogsCoreFaults>().SingleOrDefault();

    public IPipelineDriver? Driver { get; set; }

    /// <summary>Set before the run starts.</summary>
    public IRunObserver? Observer { get; private set; }

    /// <summary>The observer that the fast engine tells where cycles and misses go, if there is one.</summary>
    public Profiler? Profiler { get; private set; }

    /// <summary>Set while caches hold real bits for fault injection, which only the pipeline supports.</summary>
    public DataPath? DataPath { get; set; }

    public void Observe(IRunObserver observer)
    {
        Observer = Observer is null ? observer : new ObserverPair(Observer, observer);
        Profiler = observer as Profiler ?? Profiler;
    }

    public void WriteCode(uint index, ushort word)
    {
        Code.Write(index, word);
        Observer?.OnCodeWritten(index);
        Memory.InvalidateCode(AddressSpace.OfInstruction(index));
    }

    public void Mark(bool begins)
    {
        if (_ignoresMarks)
        {
            return;
        }

        Observer?.OnMark(begins);
        Bank.Mark(begins);
    }

    /// <summary>The metrics of the core's mechanisms, by mechanism.</summary>
    public Table ReportCore()
    {
        Table core = [];
        foreach ((string name, ICoreMechanism mechanism) in _coreMechanisms)
        {
            core[name] = mechanism.Report(Memory.Cycles);
        }

        return core;
    }

    /// <summary>The counters of plug-in modules, by module.</summary>
    public Table ReportModules()
    {
        Table modules = [];
        foreach ((string name, ModuleContext context) in _plugInModules)
        {
            modules[name] = context.ReportCounters();
        }

        return modules;
    }

    /// <returns>What steps the pipeline for one of them, if any needs that.</returns>
    private IPipelineDriver? AttachCoreMechanisms()
    {
        // Whether one does may depend on the chip that it draws, so the checker is asked only now.
        IPipelineDriver? driver = null;
        List<Feature> steering = [];
        foreach ((string name, ICoreMechanism mechanism) in _coreMechanisms)
        {
            if (mechanism.Attach(this) is { } own)
            {
                driver = own;
                steering.Add(new Feature($"core.{name}", typeof(IStepsPipeline)) { Origin = Description.Name });
                CombinationChecker.Check(steering);
            }
        }

        return driver;
    }

    private void AttachModules(IConsole console)
    {
        IExtensionModule[] builtIn =
        [
            Control,
            new ProgrammerModule(Isa.Width, this, Interrupts),
            new UartModule(console),
            new DisplayModule(),
            new CounterModule(),
            new TimerModule(Interrupts),
            new MarkModule(this),
            Host,
        ];
        Array.ForEach(builtIn, Modules.Attach);
        foreach (Cache cache in Memory.Hierarchy.Caches)
        {
            if (cache.Mechanisms.HolderOf<IHasRegisters>()?.Registers is { } registers)
            {
                Modules.Attach(registers);
            }
        }

        foreach (MechanismChoice choice in Description.Modules)
        {
            var context = new ModuleContext($"modules.{choice.Mechanism.Name}", choice.Origin, Description.Seed, Bank);
            Modules.Attach((IExtensionModule)choice.Create(context));
            _plugInModules.Add((choice.Mechanism.Name, context));
        }
    }

    private void Load(ProgramImage program)
    {
        ulong dataEnd = 0;
        foreach (DataSegment segment in program.Data)
        {
            dataEnd = Math.Max(dataEnd, (ulong)segment.Address + segment.SizeBytes);
        }

        if (dataEnd > (ulong)Data.Bytes.Length)
        {
            throw new InputException(
                $"The program's data ends at byte {dataEnd}, but memory.data-size is "
                + $"{ByteSize.Format(Data.Bytes.Length)}; "
                + "raise it with --set memory.data-size=SIZE.");
        }

        foreach (DataSegment segment in program.Data)
        {
            Data.Load(segment.Address, segment.Content);
        }

        foreach (CodeSegment segment in program.Code)
        {
            for (uint i = 0; i < segment.Words.Length; i++)
            {
                Code.Write(segment.Start + i, segment.Words[i]);
            }
        }
    }
}
