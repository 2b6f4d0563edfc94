using Spear2Emu.Loader;
using Spear2Emu.Toolchain.Objects;

namespace Spear2Emu.Toolchain.Linking;

/// <summary>
/// Gives every fragment its address and every tail its size. In each memory, sections with a fixed address come
/// first; the others follow the highest of them, in the order given.
/// </summary>
internal sealed class Layout
{
    private const int MaxPasses = 500;

    private readonly LinkContext _context;

    public Layout(IReadOnlyList<Section> sections, LinkContext context)
    {
        _context = context;
        Code = [.. InAddressOrder(sections.Where(section => section.Kind == SectionKind.Code))];
        Data = [.. InAddressOrder(sections.Where(section => section.Kind != SectionKind.Code))];
    }

    public IReadOnlyList<Section> Code { get; }

    public IReadOnlyList<Section> Data { get; }

    /// <summary>The end of the data, rounded up to a machine word so that a loop can clear up to it.</summary>
    public long DataEnd => RoundUp(Data.Select(section => section.End).DefaultIfEmpty().Max(), WordBytes);

    public long ZeroedStart => Data.FirstOrDefault(IsFloatingZeroed)?.Address ?? DataEnd;

    private int WordBytes => _context.Instructions.Width / 8;

    public static long RoundUp(long address, long boundary) => (address + boundary - 1) & -boundary;

    /// <summary>Starts with everything at its shortest, and repeats until no size changes.</summary>
    public void Settle()
    {
        List<Fragment> elastic =
            [.. Code.Concat(Data).SelectMany(section => section.Fragments)
                .Where(each => each.Tail?.HasFixedSize == false)];
        for (Tail? moved = null; ; moved = null)
        {
            Place(Code);
            Place(Data);
            _context.Pass++;
            foreach (Fragment fragment in elastic)
            {
                moved = Relax(fragment) ? fragment.Tail : moved;
            }

            if (moved is null)
            {
                break;
            }

            if (_context.Pass == MaxPasses)
            {
                throw _context.Diagnostics.Fatal(
                    moved.Location, "the size of this never settles; does it depend on itself?");
            }
        }

        int width = _context.Instructions.Width;
        Check(Code, AddressMap.CodeLimitBytes(width), "code");
        Check(Data, AddressMap.DataLimitBytes(width), "data");
    }

    private static bool IsFloatingZeroed(Section section) =>
        section is { Kind: SectionKind.Zeroed, FixedAddress: null };

    private static IEnumerable<Section> InAddressOrder(IEnumerable<Section> sections) =>
        sections.OrderBy(section => (section.FixedAddress ?? long.MaxValue, section.Kind));

    private void Place(IReadOnlyList<Section> sections)
    {
        long end = 0;
        SectionKind? previous = null;
        foreach (Section section in sections)
        {
            // Each kind of data starts on a word, so that a program's first variable needs no alignment of its own.
            long alignment = Math.Max(
                section.Alignment, section.Kind is SectionKind.Code || section.Kind == previous ? 1 : WordBytes);
            long address = section.FixedAddress ?? RoundUp(end, alignment);
            foreach (Fragment fragment in section.Fragments)
            {
                fragment.Address = address;
                fragment.Tail?.PlaceAt(fragment.TailAddress);
                address = fragment.TailAddress + (fragment.Tail?.Size ?? 0);
            }

            (end, previous) = (Math.Max(end, address), section.Kind);
        }
    }

    private bool Relax(Fragment fragment)
    {
        try
        {
            return fragment.Tail!.Relax(_context, fragment);
        }
        catch (ArithmeticException)
        {
            // Addresses are not final. If the error stays, writing the tail reports it.
            return false;
        }
    }

    private void Check(IReadOnlyList<Section> sections, long limit, string memory)
    {
        Section? previous = null;
        foreach (Section section in sections.Where(section => section.End > section.Address))
        {
            if (section.End > limit)
            {
                throw _context.Diagnostics.Fatal(section.Location, $"'{section.Name}' ends at 0x{section.End:X}, but "
                    + $"{memory} memory ends at 0x{limit:X} on the {_context.Instructions.Width}-bit data path.");
            }

            if (section.Address < previous?.End)
            {
                throw _context.Diagnostics.Fatal(
                    section.Location, $"'{section.Name}' at 0x{section.Address:X} overlaps "
                    + $"'{previous.Name}', which ends at 0x{previous.End:X}; change an '.address'.");
            }

            previous = section;
        }
    }
}
