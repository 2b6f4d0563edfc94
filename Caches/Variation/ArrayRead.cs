using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Variation;

/// <summary>A fetch that leaves the fetch buffer, and the instruction whose hint announces it.</summary>
/// <param name="Carrier">The instruction before it, or the jump that led to it.</param>
/// <param name="Jump">Set if the carrier is one. Without it, a read that is not sequential starts a handler.</param>
internal readonly record struct ArrayRead(ulong Address, bool IsSequential, ulong Carrier, Jump? Jump)
{
    public static ArrayRead After(ulong previous, ulong address, bool isSequential, ProgramFlow program)
    {
        ulong carrier = isSequential ? previous : previous - Variation.Jump.ShadowBytes;
        bool isJump = program.Jumps.TryGetValue(carrier, out Jump jump)
            && (isSequential || (jump.Target ?? address) == address);
        return new ArrayRead(address, isSequential, carrier, isJump ? jump : null);
    }

    /// <summary>The latency that the carrier's hint allows.</summary>
    /// <param name="analysesJumps">Whether direct jumps are hinted by where they lead, as in LCE.</param>
    public int Hint(LatencyMap map, bool analysesJumps)
    {
        int next = map.OfAddress(Carrier + AddressSpace.InstructionBytes);
        if (Jump is not { } jump)
        {
            return IsSequential ? next : map.Slowest;
        }

        // A jump has one hint, so at the end of a line it has to cover the next line too.
        bool coversNext = jump.IsConditional || map.StartsLine(Carrier + AddressSpace.InstructionBytes);
        return analysesJumps && jump.Target is { } target
            ? Math.Max(map.OfAddress(target), coversNext ? next : 0)
            : map.Slowest;
    }
}
