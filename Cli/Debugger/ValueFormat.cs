using System.Text;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Loader.Debugging;

namespace Spear2Emu.Cli.Debugger;

/// <summary>Writes one value much as gdb does.</summary>
internal sealed class ValueFormat(Session session, Values values, bool isHexadecimal = false)
{
    private const int MostElements = 200;
    private const int MostRepeatsSpelt = 10;

    private int _elementsLeft = MostElements;

    public string Of(Value value) => value.Type.Kind switch
    {
        TypeKind.Array => OfArray(value),
        TypeKind.Structure or TypeKind.Union => OfMembers(value),
        TypeKind.Void or TypeKind.Function => "<unknown type>",
        _ when value.Type.SizeBytes > sizeof(long) => $"<{value.Type.Name}>",
        TypeKind.Pointer => OfPointer(value),
        _ when isHexadecimal => $"0x{(ulong)value.Bits & (ulong.MaxValue >> (64 - (8 * (int)value.Type.SizeBytes))):x}",
        TypeKind.Real => value.Type.SizeBytes == sizeof(float) ? $"{(float)value.Real}" : $"{value.Real}",
        TypeKind.Boolean => value.Bits == 0 ? "false" : "true",
        TypeKind.SignedCharacter or TypeKind.UnsignedCharacter => $"{value.Bits} '{Escaped([(byte)value.Bits], '\'')}'",
        TypeKind.Enumeration => value.Type.Members?.FirstOrDefault(each => each.Value == value.Bits)?.Name
            ?? $"{value.Bits}",
        TypeKind.Unsigned => $"{(ulong)value.Bits}",
        _ => $"{value.Bits}",
    };

    private static bool IsCharacter(SourceType type) => type is { Kind: TypeKind.SignedCharacter, Name: "char" };

    private static string Escaped(byte[] bytes, char quote) => string.Concat(bytes.Select(each => (char)each switch
    {
        '\n' => "\\n",
        '\t' => "\\t",
        '\\' => "\\\\",
        < ' ' or > '~' => $"\\{Convert.ToString(each, 8).PadLeft(3, '0')}",
        char printable => printable == quote ? $"\\{quote}" : $"{printable}",
    }));

    private static string Quoted(byte[] text, bool isCut) => $"\"{Escaped(text, '"')}\"{(isCut ? "..." : "")}";

    private string OfMembers(Value whole) => "{" + string.Join(", ", (whole.Type.Members ?? []).Select(member =>
        (member.Name.Length == 0 ? "" : $"{member.Name} = ") + Of(values.MemberOf(whole, member)))) + "}";

    private string OfPointer(Value pointer)
    {
        uint address = (uint)pointer.Bits;
        SourceType target = values.TypeAt(pointer.Type.Target);
        string text = $"0x{address:x}";
        if (address == 0 || isHexadecimal)
        {
            return text;
        }

        if (target.Kind == TypeKind.Function)
        {
            return $"{text} <{session.Names.OfCode(address)}>";
        }

        if (IsCharacter(target) && session.ReadMemory(address, MostElements) is { Length: > 0 } bytes)
        {
            return $"{text} {Quoted([.. bytes.TakeWhile(each => each != 0)], isCut: !bytes.Contains((byte)0))}";
        }

        string? element = new ElementNames(session.Program.Debug.Value).Of(address, target.SizeBytes);
        return element is null ? text : $"{text} <{element}>";
    }

    private string OfArray(Value array)
    {
        SourceType element = values.TypeAt(array.Type.Target);
        byte[] bytes = session.ReadMemory(array.Address!.Value, (int)Math.Min(array.Type.SizeBytes, int.MaxValue));
        if (bytes.Length == 0 || element.SizeBytes == 0)
        {
            return OfPointer(values.PointerTo(element, array.Address.Value));
        }

        if (IsCharacter(element) && !isHexadecimal)
        {
            ReadOnlySpan<byte> used = bytes.AsSpan().TrimEnd((byte)0);
            return Quoted(used[..Math.Min(used.Length, MostElements)].ToArray(), isCut: used.Length > MostElements);
        }

        int size = (int)Math.Min(element.SizeBytes, bytes.Length);
        int count = bytes.Length / size;
        bool AreEqual(int one, int other) =>
            bytes.AsSpan(one * size, size).SequenceEqual(bytes.AsSpan(other * size, size));

        var text = new StringBuilder("{");
        int index = 0;
        while (index < count && _elementsLeft > 0)
        {
            int repeats = Enumerable.Range(index, count - index).TakeWhile(other => AreEqual(index, other)).Count();
            repeats = repeats > MostRepeatsSpelt ? repeats : 1;
            text.Append(index > 0 ? ", " : "").Append(Of(values.ElementOf(array, index)))
                .Append(repeats > 1 ? $" <repeats {repeats} times>" : "");
            _elementsLeft -= element.Kind == TypeKind.Array && !IsCharacter(values.TypeAt(element.Target)) ? 0 : 1;
            index += repeats;
        }

        return text.Append(index < count ? "...}" : "}").ToString();
    }
}
