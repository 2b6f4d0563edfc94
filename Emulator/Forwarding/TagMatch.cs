using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Forwarding;

internal sealed record TagMatchSettings
{
    [Setting("Which instructions get both comparators; each scheme includes those before it.")]
    public TagMatchScheme Scheme { get; init; } = TagMatchScheme.OneReady;
}

/// <summary>
/// Yalçın and Ergin, "Using Tag-Match Comparators for Detecting Soft Errors", on the forwarding unit, since the
/// SPEAR2 has no issue queue.
/// </summary>
[Mechanism("tag-match", "Lets the forwarding unit's idle comparator check the busy one.")]
internal sealed class TagMatch : IPipelineDriver, ICoreMechanism, ILogsCoreFaults
{
    private static readonly string[] ClassNames = ["sourceless", "identical", "single", "one_ready", "both_ready"];

    private readonly string _key;
    private readonly TagMatchScheme _scheme;
    private readonly Counter[] _instructions;
    private readonly Counter _bitCycles;
    private readonly Counter _coveredBitCycles;
    private readonly Counter _refetches;
    private Clock _clock = null!;

    // The instruction in execute, what is stored about it, and the cycle before the one that brought it there.
    private Instruction? _instruction;
    private SourceTags _tags;
    private ulong _since;

    public TagMatch(CoreContext core, TagMatchSettings settings)
    {
        core.Require(core.Options.Engine is Engine.Auto or Engine.Pipeline, "the pipeline engine; leave --engine out");
        (_key, _scheme) = (core.Key, settings.Scheme);
        _instructions = Array.ConvertAll(ClassNames, core.CreateCounter);
        (_bitCycles, _coveredBitCycles, _refetches) =
            (core.CreateCounter("bit_cycles"), core.CreateCounter("covered"), core.CreateCounter("refetches"));
    }

    public FaultLog Log { get; private set; } = null!;

    public bool HasMisled { get; private set; }

    public IEnumerable<IFaultTarget> FaultTargets => new Bits[]
    {
        new(this, "fields", 2, SourceTags.FieldBits), new(this, "identical", 1, 1),
        new(this, "payload", 1, SourceTags.PayloadBits),
    }.Take(_scheme switch { TagMatchScheme.None => 1, TagMatchScheme.OneReady => 3, _ => 2 });

    public bool Owns(IFaultTarget target) => target is Bits;

    public IPipelineDriver Attach(Machine machine)
    {
        _clock = machine.Memory.Hierarchy.Clock;
        Log = new FaultLog(_clock);
        return this;
    }

    public void Step(PipelineEngine pipeline, ulong maxCycles)
    {
        if (_instruction is { } instruction)
        {
            Count(_tags, _clock.Now - _since);
            Steer(pipeline, instruction);
        }

        _since = _clock.Now;
        pipeline.Step();
        _instruction = pipeline.NextInstruction;
        _tags = _instruction is { } next ? SourceTags.For(next, BusOf(pipeline), _scheme) : default;
    }

    public void Count(SourceTags tags, ulong cyclesResident)
    {
        ulong bitCycles = cyclesResident * (ulong)(SourceTags.FieldBits * tags.Sources);
        _instructions[(int)tags.Class].Add();
        _bitCycles.Add(bitCycles);
        _coveredBitCycles.Add(SourceTags.Covers(_scheme, tags.Class) ? bitCycles : 0);
    }

    public Table Report(ulong cycles)
    {
        Table shares = [];
        double all = _instructions.Sum(counter => (double)counter.Value);
        Array.ForEach(_instructions, counter => shares[counter.Name] = Numbers.Ratio(counter.Value, all));
        return new Table
        {
            ["shares"] = shares,
            ["vulnerable_bit_cycles"] = _bitCycles.Value,
            ["coverage"] = Numbers.Ratio(_coveredBitCycles.Value, _bitCycles.Value),
            ["refetches"] = _refetches.Value,
            ["storage_bits"] = (ulong)FaultTargets.Skip(1).Sum(array => array.Shape.Bits),
        };
    }

    private static int BusOf(PipelineEngine pipeline) =>
        pipeline.Latches.WriteBack is { Destination: Destination.Register } bus ? bus.Index : SourceTags.NoBus;

    private void Steer(PipelineEngine pipeline, Instruction instruction)
    {
        int bus = BusOf(pipeline);
        if (_tags.SignalsError(bus))
        {
            _refetches.Add();
            Log.Add(FaultEventKind.Corrected, false, "the comparators disagreed, so the instruction was fetched again");
            pipeline.Refetch();
            return;
        }

        // What is no source has no field. The V flag of not, neg and rrc still depends on it.
        (bool rightX, bool rightY) = (instruction.X == bus, instruction.Y == bus);
        ((bool readsX, bool readsY), (bool x, bool y)) = (SourceTags.SourcesOf(instruction), _tags.Forwards(bus));
        (x, y) = (readsX ? x : rightX, readsY ? y : rightY);
        if ((x, y) != (rightX, rightY))
        {
            HasMisled = true;
            Log.Add(FaultEventKind.Noted, false, "the instruction took an operand from the wrong place");
        }

        pipeline.Forward(x, y);
    }

    internal sealed class Bits(TagMatch unit, string name, int rows, int bits) : IFaultTarget
    {
        public FaultTargetShape Shape { get; } = new($"{unit._key}.{name}", "entry", rows, bits);

        public Holding Describe(int row, int bit) =>
            new(unit._instruction is { } held ? $"a source of {held.Definition.Mnemonic}" : "no instruction");

        public void Flip(int row, int bit) => unit._tags = name switch
        {
            "fields" => unit._tags with { Fields = unit._tags.Fields ^ (1 << ((row * bits) + bit)) },
            "identical" => unit._tags with { AreIdentical = !unit._tags.AreIdentical },
            _ => unit._tags with { Payload = unit._tags.Payload ^ (1 << bit) },
        };
    }
}
