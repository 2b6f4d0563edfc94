using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.C.Emitting;

/// <summary>Turns optimised blocks into SPEAR2 instructions, in their order.</summary>
internal sealed class CodeGenerator
{
    /// <summary>Starts the labels of entries, which unlike <c>.L</c> labels reach the linker's symbol table.</summary>
    public const string EntryPrefix = "__spear2_at_";

    private readonly FlowGraph _graph;
    private readonly Listing _listing = new();
    private readonly Scratch _scratch;
    private readonly ArithmeticEmitter _arithmetic;
    private readonly AccessEmitter _accesses;

    private CodeGenerator(FlowGraph graph)
    {
        (_graph, _scratch) = (graph, new Scratch(_listing));
        (_arithmetic, _accesses) = (new ArithmeticEmitter(_listing, _scratch), new AccessEmitter(_listing, _scratch));
    }

    public static List<Line> Generate(FlowGraph graph) => Predication.Apply(new CodeGenerator(graph).EmitBlocks());

    public static string EntryLabel(uint address) => $"{EntryPrefix}{address:x}";

    private static string LabelOf(Block block) => block.IsEntry ? EntryLabel(block.Address) : $".L{block.Address:x}";

    private static IEnumerable<Step> StepsAfter(Block start, int index)
    {
        for (Block? block = start; block is not null; (block, index) = (block.Next, -1))
        {
            for (int next = index + 1; next < block.Steps.Count; next++)
            {
                yield return block.Steps[next];
            }

            // What a frame pointer holds is lost where another path joins from outside this stretch.
            if (block.Next is { Predecessors.Count: > 1 } join
                && join.Predecessors.Exists(way => way.Address < start.Address || way.Address >= join.Address))
            {
                yield break;
            }
        }
    }

    private List<Line> EmitBlocks()
    {
        Dictionary<Block, Sum?[]> heldAtEnd = [];
        foreach (Block block in _graph.Blocks)
        {
            _listing.Origin = block.Address;
            if (block.IsEntry || block.Predecessors.Exists(way => way.Taken == block))
            {
                _listing.AddWithLabel("", LabelOf(block));
            }

            // Blocks are emitted once, so nothing is assumed where a loop comes back.
            bool isKnown = !block.IsEntry && block.Predecessors.TrueForAll(heldAtEnd.ContainsKey);
            _scratch.Join(isKnown ? [.. block.Predecessors.Select(way => heldAtEnd[way])] : []);
            for (int index = 0; index < block.Steps.Count; index++)
            {
                _listing.Origin = block.Steps[index].Origin;
                Emit(block.Steps[index], StepsAfter(block, index));
            }

            heldAtEnd[block] = _scratch.Save();
        }

        return _listing.Lines;
    }

    private void Emit(Step step, IEnumerable<Step> following)
    {
        if (step.EndsBlock)
        {
            Transfer(step);
            return;
        }

        // A new stack pointer is made in a scratch register, and then stored.
        int? claimed = null;
        switch (step.Kind)
        {
            case StepKind.Add when step is { Right: null, Result: Register.Stack }:
                claimed = _scratch.Hold(new Sum(step.Left, step.Immediate));
                break;
            case StepKind.Set:
                _arithmetic.Compare(step);
                _listing.LoadConstant(Result(), 0);
                _listing.AddWithImmediate("addi" + Suffix(step), Result(), 1);
                break;
            case StepKind.Address:
                _listing.AddWithLabel("li", LabelOf(step.Target), Result());
                break;
            case StepKind.Push:
                _listing.AddWithImmediate("stfpz_dec", RegisterMap.Of(step.Right!.Value), -1);
                _scratch.Changed(Register.Stack, -4);
                break;
            case StepKind.Pop:
                _listing.AddWithImmediate("ldfpz_inc", Result(), 0);
                _scratch.Changed(Register.Stack, 4);
                break;
            case StepKind.Nop:
                _listing.Add("nop");
                break;
            case StepKind.Load or StepKind.LoadUnsigned or StepKind.Store:
                _accesses.Emit(step, following, Result);
                break;
            default:
                _arithmetic.Emit(step, Result());
                break;
        }

        if (step.Result == Register.Stack)
        {
            _listing.SetFramePointer('z', claimed!.Value);
        }

        _scratch.Changed(step.Result, step.AddsImmediate && step.Left == step.Result ? step.Immediate : null);

        int Result() => Register.IsGeneral(step.Result) ? RegisterMap.Of(step.Result) : claimed ??= _scratch.Claim();
    }

    private void Transfer(Step step)
    {
        switch (step.Kind)
        {
            case StepKind.Branch:
                _arithmetic.Compare(step);
                _listing.AddWithLabel("jmpi" + Suffix(step), LabelOf(step.Target));
                break;
            case StepKind.Jump or StepKind.Call:
                _listing.AddWithLabel(step.IsCall ? "call" : "jmpi", LabelOf(step.Target));
                break;
            case StepKind.JumpRegister when step.Left == Register.Link:
                _listing.Add("rts");
                break;
            case StepKind.JumpRegister or StepKind.CallRegister:
                _listing.Add(step.IsCall ? "jsr" : "jmp", _scratch.Hold(new Sum(step.Left)));
                break;
            default:
                _listing.Add("illop");
                break;
        }

        if (step.IsCall)
        {
            _scratch.ForgetAll();
        }
    }

    private static string Suffix(Step step) => step.IsNegated ? "_cf" : "_ct";

    private string LabelOf(Target? target) => target?.ForeignName ?? LabelOf(_graph.BlockAt(target)!);
}
