using Spear2Emu.Common;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Loader.Debugging;

namespace Spear2Emu.Cli.Debugger;

/// <summary>What a C expression stands for.</summary>
/// <param name="Address">Null if it does not lie in memory.</param>
/// <param name="Bits">Of a number or pointer: an integer, extended as its type says, or a real number's bits.</param>
internal sealed record Value(SourceType Type, uint? Address, long Bits = 0)
{
    public bool IsAggregate => Type.Kind is TypeKind.Array or TypeKind.Structure or TypeKind.Union;

    public double Real => Type switch
    {
        { Kind: not TypeKind.Real } => Bits,
        { SizeBytes: sizeof(float) } => BitConverter.Int32BitsToSingle((int)Bits),
        _ => BitConverter.Int64BitsToDouble(Bits),
    };
}

/// <summary>Reads values of C's types from the session's memory.</summary>
internal sealed class Values(Session session)
{
    private static readonly SourceType IntegerType = new(TypeKind.Signed, "long long", sizeof(long));
    private static readonly SourceType RealType = new(TypeKind.Real, "double", sizeof(double));

    // The program's types, and after them those that expressions have needed.
    private readonly List<SourceType> _types = [.. session.Program.Debug.Value.Types];

    public static Value Integer(long number) => new(IntegerType, null, number);

    public static Value Real(double number) => new(RealType, null, BitConverter.DoubleToInt64Bits(number));

    public SourceType TypeAt(int index) => _types[index];

    /// <returns>Null if the compiler has left no place for it.</returns>
    public Value? Of(SourceVariable variable, Frame frame) => variable.Storage switch
    {
        Storage.Static => At(_types[variable.Type], variable.Place),
        Storage.Frame when frame.Base is { } top => At(_types[variable.Type], top + variable.Place),
        Storage.Constant => FromBits(_types[variable.Type], variable.Place),
        _ => null,
    };

    public static Value FromBits(SourceType type, long bits) => new(type, null, Extend(type, bits, 8 * type.SizeBytes));

    public Value At(SourceType type, long address)
    {
        RequireInMemory(address, 1);
        var value = new Value(type, (uint)address);
        return value.IsAggregate || type.SizeBytes > sizeof(long)
            ? value
            : value with { Bits = Extend(type, (long)Read(address, (int)type.SizeBytes), 8 * type.SizeBytes) };
    }

    public Value MemberOf(Value whole, Member member)
    {
        long address = whole.Address!.Value + (member.Value / 8);
        SourceType type = _types[member.Type];
        if (member.Bits == 0)
        {
            return At(type, address);
        }

        int shift = (int)(member.Value % 8);
        UInt128 bytes = Read(address, (shift + member.Bits + 7) / 8);
        return new Value(type, null, Extend(type, (long)(bytes >> shift), member.Bits));
    }

    /// <summary>An element of an array, or of those that a pointer points into.</summary>
    public Value ElementOf(Value sequence, long index)
    {
        SourceType element = _types[sequence.Type.Target];
        long start = sequence.Type.Kind == TypeKind.Array ? sequence.Address!.Value : sequence.Bits;
        return At(element, start + (index * element.SizeBytes));
    }

    public Value PointerTo(SourceType target, long address) =>
        new(new SourceType(TypeKind.Pointer, "", sizeof(uint), IndexOf(target)), null, (uint)address);

    public Value ArrayAt(SourceType element, uint address, uint count) =>
        At(new SourceType(TypeKind.Array, "", count * element.SizeBytes, IndexOf(element)), address);

    private static long Extend(SourceType type, long bits, long width)
    {
        int spare = (int)Math.Clamp(64 - width, 0, 63);
        bool isSigned = type.Kind is TypeKind.Signed or TypeKind.SignedCharacter
            || (type.Kind == TypeKind.Enumeration && type.Members?.Any(constant => constant.Value < 0) == true);
        return isSigned ? bits << spare >> spare : bits << spare >>> spare;
    }

    private int IndexOf(SourceType type)
    {
        if (!_types.Contains(type))
        {
            _types.Add(type);
        }

        return _types.IndexOf(type);
    }

    private UInt128 Read(long address, int sizeBytes)
    {
        RequireInMemory(address, sizeBytes);
        return session.ReadMemory((uint)address, sizeBytes).Reverse()
            .Aggregate(UInt128.Zero, (high, low) => (high << 8) | low);
    }

    private void RequireInMemory(long address, int sizeBytes)
    {
        if (address < 0 || address > session.Machine.Data.Bytes.Length - sizeBytes)
        {
            throw new InputException($"0x{address:x} lies outside data memory.");
        }
    }
}
