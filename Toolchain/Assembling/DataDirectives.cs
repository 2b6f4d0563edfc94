using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Spear2Emu.Isa;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>The directives that put values or padding into the current section.</summary>
internal sealed class DataDirectives(ObjectBuilder builder, ExpressionParser expressions)
{
    public const int MaxAlignmentBits = 30;

    public void AddTo(Dictionary<string, StatementHandler> handlers)
    {
        Add(".byte", (scanner, _) => Integers(scanner, 1));
        Add(".short .hword .2byte", (scanner, _) => Integers(scanner, 2));
        Add(".word", (scanner, _) =>
        {
            builder.WordData.NoteWords(builder.Current.Here);
            Integers(scanner, 2);
        });
        Add(".int .long .4byte", (scanner, _) => Integers(scanner, 4));
        Add(".quad .8byte", (scanner, _) => Integers(scanner, 8));
        Add(".float .single", (scanner, _) => Reals(scanner, 4));
        Add(".double", (scanner, _) => Reals(scanner, 8));
        Add(".uleb128", (scanner, location) => Leb128(scanner, location, isSigned: false));
        Add(".sleb128", (scanner, location) => Leb128(scanner, location, isSigned: true));
        Add(".ascii", (scanner, location) => Strings(scanner, location, []));
        Add(".asciz .string", (scanner, location) => Strings(scanner, location, [0]));
        Add(".skip .space .zero", Skip);
        Add(".fill", Fill);
        Add(".org", Origin);
        Add(".align .p2align", (scanner, location) =>
            Align(scanner, location, 1L << (int)expressions.Number(scanner, 0, MaxAlignmentBits)));
        Add(".balign", (scanner, location) => Align(scanner, location, Boundary(scanner, expressions)));

        // Debug sections refer to much that only the original linker defines, so their content is not even parsed.
        void Add(string names, StatementHandler emit) => handlers.AddAll(names, (scanner, location) =>
        {
            if (builder.Current.Kind == SectionKind.Discarded)
            {
                scanner.TakeRest();
            }
            else
            {
                emit(scanner, location);
            }
        });
    }

    /// <summary>An alignment in bytes.</summary>
    public static long Boundary(Scanner scanner, ExpressionParser expressions)
    {
        SourceLocation location = scanner.Here;
        long boundary = Math.Max(1, expressions.Number(scanner, 0, 1 << MaxAlignmentBits));
        return BitOperations.IsPow2(boundary)
            ? boundary
            : throw new StatementException(location, $"an alignment must be a power of two, which {boundary} is not.");
    }

    private static byte[] LittleEndian(long value, int sizeBytes)
    {
        byte[] bytes = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, value);
        return bytes[..sizeBytes];
    }

    private void Integers(Scanner scanner, int sizeBytes) => scanner.ForEachItem(() =>
    {
        SourceLocation location = scanner.Here;
        builder.EmitValue(sizeBytes, expressions.Parse(scanner), location);
    });

    private void Reals(Scanner scanner, int sizeBytes) => scanner.ForEachItem(() =>
    {
        ReadOnlySpan<char> item = scanner.Rest.IndexOf(',') is >= 0 and var comma
            ? scanner.Rest[..comma]
            : scanner.Rest;
        ReadOnlySpan<char> digits = item is ['0', 'f' or 'd' or 'r', .. var unprefixed] ? unprefixed : item;
        if (!double.TryParse(digits, NumberStyles.Float, null, out double value))
        {
            throw scanner.Expected("a floating-point number");
        }

        long bits = sizeBytes == 4
            ? BitConverter.SingleToInt32Bits(float.Parse(digits, NumberStyles.Float, null))
            : BitConverter.DoubleToInt64Bits(value);
        builder.EmitBytes(LittleEndian(bits, sizeBytes), scanner.Here);
        scanner.Position += item.Length;
    });

    private void Leb128(Scanner scanner, SourceLocation location, bool isSigned) => scanner.ForEachItem(() =>
        builder.EmitBytes([.. Output.Leb128.Encode(expressions.Number(scanner), isSigned)], location));

    private void Strings(Scanner scanner, SourceLocation location, byte[] terminator) =>
        scanner.ForEachItem(() => builder.EmitBytes([.. scanner.StringBytes(), .. terminator], location));

    private byte[]? FillByte(Scanner scanner) =>
        expressions.OptionalNumber(scanner, sbyte.MinValue, byte.MaxValue) is { } fill ? [(byte)fill] : null;

    private void Skip(Scanner scanner, SourceLocation location)
    {
        Expression count = expressions.Parse(scanner);
        builder.EmitPadding(new Repetition(location, FillByte(scanner) ?? [0], count));
    }

    private void Fill(Scanner scanner, SourceLocation location)
    {
        Expression count = expressions.Parse(scanner);
        int sizeBytes = (int)(expressions.OptionalNumber(scanner, 0, 8) ?? 1);

        // GNU takes four bytes of the value, and zeros above them.
        uint value = (uint)(expressions.OptionalNumber(scanner, int.MinValue, uint.MaxValue) ?? 0);
        builder.EmitPadding(new Repetition(location, LittleEndian(value, sizeBytes), count));
    }

    private void Origin(Scanner scanner, SourceLocation location)
    {
        Expression target = expressions.Parse(scanner);
        builder.EmitPadding(new OriginPadding(location, FillByte(scanner) ?? [0], builder.Current, target));
    }

    private void Align(Scanner scanner, SourceLocation location, long boundary)
    {
        byte[] pattern = FillByte(scanner) ?? (builder.Current.Kind == SectionKind.Code
            ? LittleEndian(InstructionSet.For(builder.Width).Find("nop")!.Opcode, 2)
            : [0]);
        long mostBytes = expressions.OptionalNumber(scanner, 0) is > 0 and var most ? most : boundary;
        if (boundary > 1)
        {
            builder.Current.Alignment = Math.Max(builder.Current.Alignment, boundary);
            builder.EmitPadding(new AlignmentPadding(location, pattern, boundary, mostBytes));
        }
    }
}
