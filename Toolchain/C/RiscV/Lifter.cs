using Spear2Emu.Common;

namespace Spear2Emu.Toolchain.C.RiscV;

/// <summary>Turns RISC-V code into steps that no longer depend on where that code lay.</summary>
internal sealed class Lifter(RiscVImage image)
{
    private const string AssemblyAdvice = "inline assembly is read as RISC-V, so move it to a SPEAR2 .s file";
    private const int LongestInlinedRoutine = 16;

    private readonly Dictionary<uint, Relocation> _relocations = image.Relocations
        .Where(relocation => relocation.Address >= RiscVImage.CodeStart)
        .DistinctBy(relocation => relocation.Address)
        .ToDictionary(relocation => relocation.Address);

    /// <summary>What replaces the instruction: often one step, and none for the first half of a pair.</summary>
    public IEnumerable<Step> Lift(uint address)
    {
        uint word = image.WordAt(address);
        Step decoded = Decoder.Decode(word, address) ?? throw image.Refuse(
            address,
            Decoder.Describe(word),
            Decoder.Describe(word) == "mret"
                ? "drop the interrupt attribute and pass the function to spear2_on_interrupt"
                : AssemblyAdvice);
        return Relocate(decoded).SelectMany(InlineFrameRoutine).Select(Check);
    }

    private static bool IsCall(Relocation? relocation) =>
        relocation?.Type is RelocationType.Call or RelocationType.CallThroughTable;

    private static Step Transfer(Step step, Relocation to) => to.Symbol.Space switch
    {
        // A weak function that nothing defines; the program is expected to test for that first.
        Space.None => new Step(StepKind.Trap, step.Origin),
        _ => step with
        {
            Kind = step.Kind switch
            {
                StepKind.CallRegister => StepKind.Call,
                StepKind.JumpRegister => StepKind.Jump,
                _ => step.Kind,
            },
            Left = step.Kind == StepKind.Branch ? step.Left : Register.Zero,
            Immediate = 0,
            Target = new Target(to.Value, to.Symbol.Space == Space.Foreign ? to.Symbol.Name : null),
        },
    };

    private static Step AddressOf(Step step, Relocation of) => new(StepKind.Address, step.Origin)
    {
        Result = step.Result,
        Target = new Target(of.Value, of.Symbol.Space == Space.Foreign ? of.Symbol.Name : null),
    };

    private Step[] Relocate(Step step)
    {
        if (_relocations.GetValueOrDefault(step.Origin - 4) is { } call && IsCall(call))
        {
            return [Transfer(step, call)];
        }

        return _relocations.GetValueOrDefault(step.Origin) switch
        {
            null => step.Kind == StepKind.Fence ? [] : [step],
            { Type: RelocationType.Branch or RelocationType.Jal } jump => [Transfer(step, jump)],

            // The lower half of an address usually supplies all of it, as it would after the linker's relaxation.
            { Type: RelocationType.High or RelocationType.RelativeHigh } high =>
                high.Symbol.Space == Space.Foreign ? [AddressOf(step, high)] : [],
            { Type: RelocationType.ThreadHigh or RelocationType.ThreadAdd } => [],
            { Type: RelocationType.Low or RelocationType.LowStore } low => [LowerHalf(step, low, 0)],
            { Type: RelocationType.ThreadLow or RelocationType.ThreadLowStore } low =>
                [LowerHalf(step, low, image.ThreadBase)],
            { Type: RelocationType.RelativeLow or RelocationType.RelativeLowStore } low
                when _relocations.GetValueOrDefault(low.Symbol.Address) is { Type: RelocationType.RelativeHigh } high =>
                [LowerHalf(step, high with { Addend = high.Addend + low.Addend }, high.Address)],
            var other when IsCall(other) => [],
            var other =>
                throw image.Refuse(step.Origin, $"relocation type {(int)other.Type}", "compile it with 'spear2 cc -c'"),
        };
    }

    /// <param name="bias">What the linker subtracted from the address.</param>
    private Step LowerHalf(Step step, Relocation to, uint bias)
    {
        bool matchesLinker = to.Symbol.Space == Space.None || ((to.Value - bias - step.Immediate) & 0xFFF) == 0;
        return (matchesLinker && (step.AddsImmediate || step.IsAccess), to.Symbol.Space) switch
        {
            (true, Space.Foreign) => step with { Immediate = to.Addend },
            (true, Space.Code) when step.AddsImmediate => AddressOf(step, to),
            (true, Space.Data or Space.None) => step with { Left = Register.Zero, Immediate = (int)to.Value },
            _ => throw image.Refuse(
                step.Origin, $"this use of '{to.Symbol.Name}'", "SPEAR2 cannot read or write code as data"),
        };
    }

    // Code built with -msave-restore calls short routines for its prologue, linking in t0, and for its epilogue.
    private IEnumerable<Step> InlineFrameRoutine(Step step)
    {
        bool linksElsewhere = step is { Kind: StepKind.Call, Result: not Register.Link };
        if (step.Target is not { ForeignName: null, Address: var start }
            || !(linksElsewhere || (step.Kind == StepKind.Jump && IsEpilogueRoutine(start))))
        {
            return [step];
        }

        List<Step> body = [];
        for (uint address = start; address < image.CodeEnd && body.Count < LongestInlinedRoutine; address += 4)
        {
            Step? next = Decoder.Decode(image.WordAt(address), step.Origin);
            if (next is { Kind: StepKind.JumpRegister } && (!linksElsewhere || next.Left == step.Result))
            {
                return linksElsewhere ? body : [.. body, next];
            }

            if (next is null || next.EndsBlock || _relocations.ContainsKey(address))
            {
                break;
            }

            body.Add(next);
        }

        return [step];
    }

    private bool IsEpilogueRoutine(uint address) =>
        image.FunctionAt(address)?.Name.StartsWith("__riscv_restore_", StringComparison.Ordinal) == true;

    private Step Check(Step step)
    {
        const int Reserved = (1 << Register.Global) | (1 << Register.Thread);
        return step switch
        {
            _ when ((step.Reads | (1 << step.Result)) & Reserved) != 0 => throw Refuse("a use of gp or tp"),
            { Kind: StepKind.AddToProgramCounter } => throw Refuse("auipc without a symbol"),
            { IsCall: true, Result: not Register.Link } => throw Refuse("a call that does not link in ra"),
            { Kind: StepKind.JumpRegister or StepKind.CallRegister, Immediate: not 0 } =>
                throw Refuse("jalr with an offset"),
            { Target: { ForeignName: null } target } when !image.IsInstruction(target.Address) =>
                throw image.Refuse(step.Origin, "a code address that is no instruction's", "SPEAR2 cannot run data"),
            _ => step,
        };

        InputException Refuse(string what) => image.Refuse(step.Origin, what, AssemblyAdvice);
    }
}
