using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Objects;

/// <summary>What the parts of a program need to know while the linker sizes and writes them.</summary>
internal sealed class LinkContext(int width, Diagnostics diagnostics)
{
    public InstructionSet Instructions { get; } = InstructionSet.For(width);

    public ConstantSequence Constants { get; } = new(width);

    public Diagnostics Diagnostics => diagnostics;

    /// <summary>Counts the times that addresses were assigned.</summary>
    public int Pass { get; set; }
}

/// <summary>
/// The end of a fragment, whose size depends on addresses. Both methods throw an
/// <see cref="ArithmeticException"/> for a value that makes no sense.
/// </summary>
internal abstract class Tail(SourceLocation location)
{
    public SourceLocation Location => location;

    public long Size { get; set; }

    public virtual bool HasFixedSize => false;

    /// <summary>Sizes what depends on its own address alone. Called in address order.</summary>
    public virtual void PlaceAt(long address)
    {
    }

    /// <summary>Sizes what depends on symbols, once all have addresses. True if that moves anything.</summary>
    public virtual bool Relax(LinkContext context, Fragment owner) => false;

    /// <summary>Fills <paramref name="bytes"/>, which are zero and as long as <see cref="Size"/>.</summary>
    public abstract void Write(LinkContext context, Fragment owner, Span<byte> bytes);
}
