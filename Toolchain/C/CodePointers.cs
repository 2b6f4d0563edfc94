using System.Numerics;
using Spear2Emu.Common;
using Spear2Emu.Toolchain.C.Emitting;
using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.C;

/// <summary>
/// Corrects the initial data wherever it holds the address of code or of a symbol in SPEAR2 assembly.
/// </summary>
internal static class CodePointers
{
    /// <param name="addresses">SPEAR2 addresses, by label.</param>
    public static byte[] Patch(RiscVImage image, Dictionary<string, uint> addresses)
    {
        byte[] data = [.. image.Data];

        // The difference of two labels has two relocations, so each moves the value instead of setting it.
        IEnumerable<IGrouping<uint, Relocation>> places = image.Relocations
            .Where(relocation => relocation.Address < RiscVImage.CodeStart
                && relocation.Symbol.Space is Space.Code or Space.Foreign)
            .GroupBy(relocation => relocation.Address);
        foreach (IGrouping<uint, Relocation> place in places)
        {
            Span<byte> field = data.AsSpan((int)place.Key, Shape(place.First()).Bytes);
            long value = place.Sum(relocation => Shape(relocation).Sign * Movement(relocation, addresses))
                + (long)new BigInteger(field);
            if (field.Length < 4 && value >> ((8 * field.Length) - 1) is not (0 or -1))
            {
                throw new InputException($"A distance from the label '{place.First().Symbol.Name}' does not fit "
                    + $"{8 * field.Length} bits in SPEAR2 code; keep differences of labels in an int.");
            }

            BitConverter.GetBytes(value).AsSpan(0, field.Length).CopyTo(field);
        }

        return data;
    }

    private static long Movement(Relocation relocation, Dictionary<string, uint> addresses) =>
        relocation.Symbol.Space == Space.Code
            ? (long)addresses[CodeGenerator.EntryLabel(relocation.Value)] - relocation.Value
            : addresses.TryGetValue(relocation.Symbol.Name, out uint address)
                ? (long)address - relocation.Symbol.Address
                : throw new InputException(
                    $"'{relocation.Symbol.Name}' cannot initialise a variable; assign it at run time.");

    private static (int Bytes, int Sign) Shape(Relocation relocation) => relocation.Type switch
    {
        RelocationType.Absolute32 or RelocationType.Add32 => (4, 1),
        RelocationType.Add16 => (2, 1),
        RelocationType.Add8 => (1, 1),
        RelocationType.Subtract32 => (4, -1),
        RelocationType.Subtract16 => (2, -1),
        RelocationType.Subtract8 => (1, -1),
        _ => throw new InputException($"Data refers to '{relocation.Symbol.Name}' through RISC-V relocation type "
            + $"{(int)relocation.Type}, which cannot be retargeted; use a plain pointer."),
    };
}
