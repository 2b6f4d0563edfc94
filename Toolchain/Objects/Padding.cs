using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Objects;

/// <summary>A pattern of bytes, repeated so that its last copy ends with the padding.</summary>
internal abstract class Padding(SourceLocation location, byte[] pattern) : Tail(location)
{
    public const long MaxBytes = 1L << 32;

    public bool IsZero => !pattern.AsSpan().ContainsAnyExcept((byte)0);

    public override void Write(LinkContext context, Fragment owner, Span<byte> bytes)
    {
        Relax(context, owner);
        if (!IsZero)
        {
            for (int end = bytes.Length; end >= pattern.Length; end -= pattern.Length)
            {
                pattern.CopyTo(bytes[(end - pattern.Length)..]);
            }
        }
    }
}

/// <summary><c>.align</c> and its relatives.</summary>
internal sealed class AlignmentPadding(SourceLocation location, byte[] pattern, long boundary, long mostBytes)
    : Padding(location, pattern)
{
    public override void PlaceAt(long address)
    {
        long gap = -address & (boundary - 1);
        Size = gap <= mostBytes ? gap : 0;
    }
}

/// <summary><c>.skip</c> and <c>.fill</c>.</summary>
internal sealed class Repetition : Padding
{
    private readonly Expression _count;
    private readonly int _patternBytes;

    public Repetition(SourceLocation location, byte[] pattern, Expression count)
        : base(location, pattern)
    {
        (_count, _patternBytes) = (count, pattern.Length);
        Size = count is Constant constant ? SizeOf(constant.Number) : 0;
    }

    public override bool HasFixedSize => _count is Constant;

    public override bool Relax(LinkContext context, Fragment owner)
    {
        long before = Size;
        Size = SizeOf(_count.Evaluate(context.Pass)?.Number ?? 0);
        return Size != before;
    }

    private long SizeOf(long count) => count is >= 0 and <= MaxBytes
        ? count * _patternBytes
        : throw new ArithmeticException($"a count of {count} is out of range; it must be 0 to {MaxBytes}.");
}

/// <summary><c>.org</c>, whose operand is a label or an offset into the section.</summary>
internal sealed class OriginPadding(SourceLocation location, byte[] pattern, Section section, Expression target)
    : Padding(location, pattern)
{
    private long _offset;

    public override void PlaceAt(long address) => Size = Math.Max(0, section.Address + _offset - address);

    public override bool Relax(LinkContext context, Fragment owner)
    {
        long before = _offset;
        if (target.Evaluate(context.Pass) is { } value)
        {
            _offset = Math.Clamp(value.IsAddress ? value.Number - section.Address : value.Number, -1, MaxBytes);
            if (_offset == before && section.Address + _offset < owner.TailAddress)
            {
                throw new ArithmeticException(
                    $"'.org' cannot move backwards from offset {owner.TailAddress - section.Address}.");
            }
        }

        return _offset != before;
    }
}
