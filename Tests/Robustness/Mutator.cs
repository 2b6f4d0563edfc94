using System.Text;
using System.Text.RegularExpressions;
using Spear2Emu.Common;

namespace Spear2Emu.Tests.Robustness;

/// <summary>Damages a file in a few places: as a disk or a transfer does, or, in text, as a person does.</summary>
internal sealed partial class Mutator(SeededRandom random)
{
    private static readonly uint[] EdgeWords = [0, 1, 0x7F, 0x80, 0xFF, 0xFFFF, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF];

    private static readonly string[] EdgeNumbers =
    [
        "0", "1", "2", "3", "4", "-1", "7", "8", "16", "33", "61", "64", "65", "255", "4096", "65536", "2147483647",
        "2147483648", "4294967296", "9223372036854775807", "0.5", "1e-300", "1e308",
    ];

    private static readonly string[] EdgeTexts =
    [
        .. EdgeNumbers, "ffffffffffffffff", "-9223372036854775808", "99999999999999999999", "0x", "nan", "inf", "true",
        "\"\"", "[]", "[[]]", "[1,[2]]", "{}", "null", "\"", "(", ")", "\\", ".", ",", "=", ":", "é", "\0", "\n", "",
    ];

    public byte[] Bytes(byte[] original)
    {
        List<byte> bytes = [.. original];
        for (int left = 1 + random.Next(4); left > 0 && bytes.Count > 0; left--)
        {
            // Headers and tables lie at the two ends.
            int near = random.Next(Math.Min(bytes.Count, 512));
            int at = random.Next(3) switch { 0 => near, 1 => bytes.Count - 1 - near, _ => random.Next(bytes.Count) };
            int length = Math.Min(1 + random.Next(16), bytes.Count - at);
            switch (random.Next(10))
            {
                case 0:
                    bytes.RemoveRange(at, random.Next(2) == 0 ? length : bytes.Count - at);
                    break;
                case 1:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                case < 5:
                    byte[] word = BitConverter.GetBytes(Pick(EdgeWords));
                    for (int i = at & ~3; i < Math.Min(bytes.Count, (at & ~3) + word.Length); i++)
                    {
                        bytes[i] = word[i & 3];
                    }

                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return [.. bytes];
    }

    public byte[] Text(string original)
    {
        switch (random.Next(6))
        {
            case 0:
                return Bytes(Encoding.UTF8.GetBytes(original));

            // The mildest change gets furthest.
            case < 3 when Number().Matches(original) is { Count: > 0 } numbers:
                Match number = Pick(numbers);
                return Encoding.UTF8.GetBytes(
                    original.Remove(number.Index, number.Length).Insert(number.Index, Pick(EdgeNumbers)));
        }

        string text = original;
        for (int left = 1 + random.Next(3); left > 0; left--)
        {
            int kind = random.Next(6);
            MatchCollection pieces = (kind switch { 0 => Line(), < 4 => Number(), _ => Token() }).Matches(text);
            if (pieces.Count > 0)
            {
                Match old = Pick(pieces);
                string other = Pick(pieces).Value;
                string replacement = kind == 0 ? Pick(["", other, old.Value + other])
                    : random.Next(3) == 0 ? other : Pick(EdgeTexts);
                text = text.Remove(old.Index, old.Length).Insert(old.Index, replacement);
            }
        }

        return Encoding.UTF8.GetBytes(text);
    }

    public T Pick<T>(IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    [GeneratedRegex(@".*\n")]
    private static partial Regex Line();

    [GeneratedRegex(@"\b\d[\w.]*")]
    private static partial Regex Number();

    [GeneratedRegex(@"[\w.-]+|\S")]
    private static partial Regex Token();
}
