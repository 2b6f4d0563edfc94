using System.Buffers.Binary;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain.Placement;

/// <summary>A jump over nops, which pushes the code behind it ahead.</summary>
internal sealed class CodeGap : Tail
{
    /// <summary>As far as <c>jmpi</c> reaches.</summary>
    public const int MaxBytes = 2 * 511;

    private const int JumpCycles = 3;

    private CodeGap(Section section, int bytes)
        : base(section.Location) => Size = bytes;

    public override bool HasFixedSize => true;

    /// <summary>What running through a gap costs. A short one is quicker without the jump.</summary>
    public static int CyclesFor(int bytes) => Math.Min(bytes / 2, JumpCycles);

    /// <summary>The fragments that a gap may precede: the assembler has fixed no distance across their start.</summary>
    public static List<Fragment> Places(IEnumerable<Section> sections) =>
        [.. sections.SelectMany(section => section.Fragments).Where(fragment => fragment.Anchor == fragment)];

    /// <summary>Call it before the sections are laid out.</summary>
    public static void InsertBefore(Fragment fragment, int bytes)
    {
        Section section = fragment.Section;
        var gap = new Fragment(section) { Tail = new CodeGap(section, bytes) };
        section.Fragments.Insert(section.Fragments.IndexOf(fragment), gap);
    }

    public override void Write(LinkContext context, Fragment owner, Span<byte> bytes)
    {
        int words = bytes.Length / 2;
        for (int index = 0; index < words; index++)
        {
            ushort word = index == 0 && words > JumpCycles
                ? context.Instructions.Find("jmpi")!.Encode(0, words)
                : context.Instructions.Find("nop")!.Opcode;
            BinaryPrimitives.WriteUInt16LittleEndian(bytes[(2 * index)..], word);
        }
    }
}
