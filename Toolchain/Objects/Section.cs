using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Objects;

/// <summary>One assembled file, before addresses are known.</summary>
/// <param name="FirstPush">Where the file first uses the stack through <c>push</c>.</param>
internal sealed record ObjectFile(
    string Name, IReadOnlyList<Section> Sections, IReadOnlyList<ObjectSymbol> Symbols, SourceLocation? FirstPush);

/// <summary>The kinds of data are in the order in which they lie in memory.</summary>
internal enum SectionKind
{
    Code,
    ReadOnly,
    Data,
    Zeroed,

    /// <summary>Debug information and comments, which are not loaded.</summary>
    Discarded,
}

/// <summary>The source of the instructions from a position on. Line 0 says that they have none.</summary>
internal readonly record struct LineRow(Position Position, string File, int Line);

/// <summary>One file's part of a section: the unit that layout moves.</summary>
internal sealed class Section
{
    public Section(string name, SectionKind kind, SourceLocation location)
    {
        (Name, Kind, Location) = (name, kind, location);
        Alignment = kind == SectionKind.Code ? 2 : 1;
        Fragments = [new Fragment(this)];
    }

    public string Name { get; }

    public SectionKind Kind { get; }

    public SourceLocation Location { get; }

    public long Alignment { get; set; }

    /// <summary>In bytes, as <c>.address</c> gave it.</summary>
    public long? FixedAddress { get; set; }

    public List<Fragment> Fragments { get; }

    public List<LineRow> Lines { get; } = [];

    public long Address => Fragments[0].Address;

    public long End => Fragments[^1].TailAddress;

    public bool IsEmpty => Fragments is [{ Bytes.Count: 0 }];

    /// <summary>Where the next byte goes.</summary>
    public Position Here => new(Fragments[^1], Fragments[^1].Bytes.Count);

    public void Append(Tail tail)
    {
        Fragment last = Fragments[^1];
        last.Tail = tail;
        long offset = last.AnchorOffset + last.Bytes.Count + tail.Size;
        Fragments.Add(tail.HasFixedSize ? new(this) { Anchor = last.Anchor, AnchorOffset = offset } : new(this));
    }
}

/// <summary>Bytes of known length, followed by something whose size the linker settles.</summary>
internal sealed class Fragment
{
    public Fragment(Section section) => (Section, Anchor) = (section, this);

    public Section Section { get; }

    public List<byte> Bytes { get; } = [];

    public List<Fixup> Fixups { get; } = [];

    /// <summary>Null in a section's last fragment.</summary>
    public Tail? Tail { get; set; }

    /// <summary>The earliest fragment whose distance from this one is known before linking.</summary>
    public Fragment Anchor { get; init; }

    public long AnchorOffset { get; init; }

    public long Address { get; set; }

    public long TailAddress => Address + Bytes.Count;
}
