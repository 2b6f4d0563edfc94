using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.C.Emitting;

/// <summary>Emits loads and stores. SPEAR2 can add an offset only to a frame pointer, and only for words.</summary>
internal sealed class AccessEmitter(Listing listing, Scratch scratch)
{
    private const int Lookahead = 48;

    /// <param name="following">The steps that come after it, as long as control falls through.</param>
    /// <param name="result">The SPEAR2 register for a load's result.</param>
    public void Emit(Step step, IEnumerable<Step> following, Func<int> result)
    {
        var address = new Sum(step.Left, step.Immediate);
        bool isWord = step.AccessBytes == 4;
        if (isWord && scratch.Find(address) is null && scratch.Reach(address) is null
            && SharedBase(step, following) is { } at)
        {
            scratch.Point(at);
        }

        if (isWord && scratch.Reach(address) is var (pointer, words))
        {
            listing.AddWithImmediate(
                step.Right is null ? $"ldfp{pointer}" : $"stfp{pointer}", Value(spare: null), words);
            return;
        }

        int place;
        if (scratch.Find(address) is null && Register.IsGeneral(step.Left) && step.Frees(step.Left)
            && step.Right != step.Left)
        {
            scratch.Compute(place = RegisterMap.Of(step.Left), address);
            scratch.Changed(step.Left, step.Immediate);
        }
        else
        {
            place = scratch.Hold(address);
        }

        string size = step.AccessBytes switch { 1 => "b", 2 => "h", _ => "w" };
        string mnemonic =
            step.Kind switch { StepKind.Store => $"st{size}", StepKind.Load => $"ld{size}", _ => $"ld{size}u" };
        listing.Add(mnemonic, Value(spare: place), place);

        int Value(int? spare) => step.Right is { } stored ? scratch.Hold(new Sum(stored), spare) : result();
    }

    /// <summary>Where to point a frame pointer, if a later access would gain from it too.</summary>
    private static Sum? SharedBase(Step step, IEnumerable<Step> following)
    {
        var address = new Sum(step.Left, step.Immediate);
        bool baseWillDo = Register.IsGeneral(step.Left)
            && Scratch.WordsBetween(new Sum(step.Left), address) is not null;
        Sum pointer = baseWillDo ? new Sum(step.Left) : address;
        Step previous = step;
        foreach (Step next in following.Take(Lookahead))
        {
            if (previous.IsCall || (previous.Result == step.Left && step.Left != Register.Zero))
            {
                break;
            }

            if (next is { IsAccess: true, AccessBytes: 4, Immediate: not 0 }
                && next.Immediate != step.Immediate
                && Scratch.WordsBetween(pointer, new Sum(next.Left, next.Immediate)) is not null)
            {
                return pointer;
            }

            previous = next;
        }

        return null;
    }
}
