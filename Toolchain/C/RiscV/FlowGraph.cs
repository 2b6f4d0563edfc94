using Spear2Emu.Common;

namespace Spear2Emu.Toolchain.C.RiscV;

/// <summary>Steps that run in order. Only the last may go elsewhere.</summary>
internal sealed class Block(uint address)
{
    public uint Address => address;

    public List<Step> Steps { get; set; } = [];

    /// <summary>It can be reached by a call or a pointer, so nothing is known at its start.</summary>
    public bool IsEntry { get; set; }

    /// <summary>The block that follows if control can pass into it, be it after a call.</summary>
    public Block? Next { get; set; }

    /// <summary>Where the last step's branch or jump goes.</summary>
    public Block? Taken { get; set; }

    public List<Block> Predecessors { get; } = [];

    public int LiveBefore { get; set; }
}

/// <summary>The whole program as blocks, in address order.</summary>
internal sealed class FlowGraph
{
    private readonly RiscVImage _image;
    private readonly SortedDictionary<uint, Block> _blocks = [];
    private readonly ILookup<uint?, Block> _labelsByFunction;

    public FlowGraph(RiscVImage image)
    {
        _image = image;
        var lifter = new Lifter(image);
        List<Step> steps = [.. image.InstructionAddresses.SelectMany(lifter.Lift)];

        // A label may follow the last instruction.
        steps.Add(new Step(StepKind.Trap, image.CodeEnd));
        Split(RiscVImage.CodeStart, isEntry: true);
        Split(image.CodeEnd, isEntry: true);
        foreach (RiscVSymbol function in image.Functions)
        {
            Split(function.Address, isEntry: true);
        }

        foreach (Relocation pointer in image.Relocations
            .Where(each => each.Address < RiscVImage.CodeStart && each.Symbol.Space == Space.Code))
        {
            Split(image.IsInstruction(pointer.Value) ? pointer.Value : throw PointsNowhere(pointer), isEntry: true);
        }

        foreach (Step step in steps[..^1])
        {
            if (step.Target is { ForeignName: null } target)
            {
                Split(target.Address, isEntry: step.Kind is StepKind.Call or StepKind.Address);
            }

            if (step.EndsBlock)
            {
                Split(step.Origin + 4, isEntry: false);
            }
        }

        Blocks = [.. _blocks.Values];
        Distribute(steps);
        _labelsByFunction = Blocks
            .Where(block => block.IsEntry && FunctionOf(block.Address) != block.Address)
            .ToLookup(block => FunctionOf(block.Address));
    }

    public IReadOnlyList<Block> Blocks { get; }

    public Block? BlockAt(Target? target) =>
        target is { ForeignName: null, Address: var address } ? _blocks[address] : null;

    /// <summary>The places in its own function that a jump through a register can reach.</summary>
    public IEnumerable<Block> LabelsAround(Step jump) => _labelsByFunction[FunctionOf(jump.Origin)];

    private static InputException PointsNowhere(Relocation pointer) => new(
        $"A variable points {pointer.Addend} bytes from '{pointer.Symbol.Name}', which is no instruction; "
        + "SPEAR2's code pointers count instructions, so do no arithmetic on them.");

    private uint? FunctionOf(uint address) => _image.FunctionAt(address)?.Address;

    private void Split(uint address, bool isEntry)
    {
        _blocks.TryAdd(address, new Block(address));
        _blocks[address].IsEntry |= isEntry;
    }

    private void Distribute(List<Step> steps)
    {
        int next = 0;
        for (int index = 0; index < Blocks.Count; index++)
        {
            (Block block, Block? following) = (Blocks[index], Blocks.ElementAtOrDefault(index + 1));
            while (next < steps.Count && steps[next].Origin < (following?.Address ?? uint.MaxValue))
            {
                block.Steps.Add(steps[next++]);
            }

            Step? last = block.Steps.LastOrDefault();
            block.Next = last?.Kind is StepKind.Jump or StepKind.JumpRegister or StepKind.Trap ? null : following;
            block.Taken = last?.Kind is StepKind.Jump or StepKind.Branch ? BlockAt(last.Target) : null;
            block.Next?.Predecessors.Add(block);
            block.Taken?.Predecessors.Add(block);
        }
    }
}
