using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Clocking;

internal enum RecycleMode
{
    /// <summary>A chip without variation.</summary>
    NoVar,

    /// <summary>With variation, and one clock for all registers.</summary>
    Var,
    Recycle,
    StaticDonor,
    DynamicDonor,
}

/// <summary>The SPEAR2's stages and feedback paths that a donor can follow, in the order of its timing graph.</summary>
internal enum Stage
{
    Fetch,
    Decode,
    Execute,
    WriteBack,
    Jump,
}

/// <summary>The keys of <c>[core.recycle]</c>. Delays are in FO4, the delay of a gate that drives four more.</summary>
internal sealed record RecycleSettings : IChecksOwnKeys
{
    [Setting("How the chip is clocked.")]
    public RecycleMode Mode { get; init; } = RecycleMode.Recycle;

    [Setting("For static-donor: which of fetch, decode, execute, write-back and jump have a donor stage.")]
    public Stage[]? Donors { get; init; }

    [Setting("The most donor stages that tuning adds.", Max = 64)]
    [AppliesOnly(nameof(TunesDonors), "with mode = \"dynamic-donor\", or in 'analyze recycle'")]
    public int MaxDonors { get; init; } = 4;

    [Setting("Gates in a critical path.", Min = 2, Max = 1000)]
    [AppliesOnly(nameof(HasOwnPipeline), "without edges")]
    public int LogicDepth { get; init; } = 17;

    [Setting("A register's setup time, in FO4.", Max = 1000)]
    public double Setup { get; init; } = 1.8;

    [Setting("A register's hold time, in FO4.", Max = 1000)]
    public double Hold { get; init; } = 0.8;

    [Setting("The supply, in volts.", Min = 0.1, Max = 10)]
    [AppliesOnly(nameof(Varies), "with a mode other than \"no-var\"")]
    public double Vdd { get; init; } = 1.0;

    [Setting("The mean threshold, in volts; at most half of vdd.", Max = 5)]
    [AppliesOnly(nameof(Varies), "with a mode other than \"no-var\"")]
    public double Vt { get; init; } = 0.15;

    [Setting("The threshold's deviation over its mean.", Max = 0.15)]
    [AppliesOnly(nameof(Varies), "with a mode other than \"no-var\"")]
    public double VtSigma { get; init; } = 0.09;

    [Setting("The channel length's deviation over its mean.", Max = 0.15)]
    [AppliesOnly(nameof(Varies), "with a mode other than \"no-var\"")]
    public double LeffSigma { get; init; } = 0.045;

    [Setting("The distance at which variation is no longer correlated, in chip widths.", Min = 0.001, Max = 10)]
    [AppliesOnly(nameof(Varies), "with a mode other than \"no-var\"")]
    public double Phi { get; init; } = 0.5;

    [Setting("Critical paths, shared among the stages by area.", Min = 1, Max = 1_000_000)]
    [AppliesOnly(nameof(Varies), "with a mode other than \"no-var\"")]
    public int CriticalPaths { get; init; } = 10_000;

    [Setting("A stage's shortest delay over that of its fastest critical path.", Max = 1)]
    public double MinDelayRatio { get; init; } = 0.5;

    [Setting("Another pipeline: [from, to, gates] is logic, [from, to, longest, shortest] a wire.", Max = 1000)]
    public double[][]? Edges { get; init; }

    [Setting("Picks the chip; by default the machine's seed.", Max = long.MaxValue)]
    [AppliesOnly(nameof(Varies), "with a mode other than \"no-var\"")]
    public long? Seed { get; init; }

    public bool HasOwnPipeline => Edges is null;

    /// <summary>What completes "recycle needs ...", or null if the keys suit each other.</summary>
    public string? UnmetNeed => this switch
    {
        _ when Vt > Vdd / 2 => "a vt of at most half of vdd",
        { Mode: not RecycleMode.StaticDonor, Donors: not null } => "mode = \"static-donor\" for donors",
        { Donors: { } donors } when donors.Distinct().Count() < donors.Length => "each stage in donors only once",
        { Edges: { } edges } when edges.Length is 0 or > TimingGraph.MaxEdges || !edges.All(IsEdge) =>
            $"1 to {TimingGraph.MaxEdges} edges, each [from, to, gates] or [from, to, longest, shortest], between "
            + $"registers 0 to {TimingGraph.MaxRegisters - 1}, and with delays above 0",
        _ => null,
    };

    // 'analyze recycle' tries every mode.
    public bool TunesDonors(MachineUse use) => Mode == RecycleMode.DynamicDonor || use.Driver == Driver.Any;

    public bool Varies(MachineUse use) => Mode != RecycleMode.NoVar || use.Driver == Driver.Any;

    private static bool IsEdge(double[] edge) =>
        edge.Length is 3 or 4 && edge[2] > 0 && edge[^1] <= edge[2]
        && edge[..2].All(register => double.IsInteger(register) && register < TimingGraph.MaxRegisters);

    /// <returns>Null if the machine's core has no such table.</returns>
    public static RecycleSettings? Of(MachineDescription machine) =>
        machine.CoreMechanisms.Select(choice => choice.Settings).OfType<RecycleSettings>().FirstOrDefault();
}
