using System.Text;

namespace Spear2Emu.Tests.Toolchain.C;

/// <summary>
/// Writes a C program that ends and has no undefined behaviour: arithmetic is unsigned or guarded, indices are
/// masked, and only statements have side effects. It prints what its variables hold.
/// </summary>
internal sealed class RandomCProgram(int seed)
{
    private const int Functions = 6;

    private const string Preamble = """
        #include <stdint.h>
        int putchar(int);
        typedef uint32_t u; typedef int32_t s; typedef uint64_t w;
        struct record { u a; uint8_t b; int16_t c; u d, e; int8_t f; u far[300]; w g; u bits : 5; s sign : 9; };
        static struct record records[2];
        static u g0 = 1, g1 = 0x80000000, words[16] = {9, 8, 7, 0xFFFFFFFF};
        static volatile u g2 = 77;
        static int16_t halves[16] = {-1, 2};
        static uint8_t bytes[16] = {200, 100};
        static u hash;
        static void mix(u x) { hash = (hash << 5 | hash >> 27) + x; }
        static inline u quotient(u a, u b) { return b ? a / b : a; }
        static inline u rest(u a, u b) { return b ? a % b : a; }
        static inline u signed_quotient(u a, u b) { return b + 1 > 1 ? (u)((s)a / (s)b) : a; }
        static inline u signed_rest(u a, u b) { return b + 1 > 1 ? (u)((s)a % (s)b) : a; }

        """;

    private static readonly uint[] Edges =
        [0, 1, 15, 16, 31, 32, 63, 64, 127, 128, 255, 2047, 2048, 0xFFFF, 0x7FFFFFFF];

    private readonly Random _random = new(seed);
    private readonly StringBuilder _text = new(Preamble);
    private int _function;

    public string Write()
    {
        for (_function = 0; _function < Functions; _function++)
        {
            Line(Pick("static", "__attribute__((noinline))"));
            Line($"u f{_function}(u v0, u v1, struct record *p, u v2, u v3, u v4, u v5) {{");
            Line($"u v6 = {Constant()}, v7 = v0 ^ v5, v8 = v1 + 1; u local[{Pick("8", "70", "8 + v0 % 4")}];");
            Line("for (int i = 0; i < 8; i++) local[i] = v2 + i;");
            Statements(depth: 0);
            Line($"mix(v0 + v1 + v2 + v3); return {Expression(2)} + v4 + v5 + v6 + v7 + v8; }}");
        }

        Line("int main(void) { for (u round = 0; round < 6; round++) {");
        for (int function = 0; function < Functions; function++)
        {
            Line($"mix(f{function}(hash, round, &records[round & 1], {Constant()}, g2, hash >> 20, -round));");
        }

        Line("""
            for (int i = 0; i < 16; i++) mix(words[i] + halves[i] + bytes[i]);
            for (struct record *p = records; p < records + 2; p++)
                mix(g0 + g1 + p->a + p->b + p->c + p->d + p->e + p->f + p->far[40]
                    + p->far[299] + p->bits + p->sign + (u)(p->g >> 16));
            for (int shift = 0; shift < 32; shift += 4) putchar('a' + (hash >> shift & 15));
            putchar('\n'); } return hash & 63; }
            """);
        return _text.ToString();
    }

    private void Line(string line) => _text.Append(line).Append('\n');

    private string Pick(params string[] choices) => choices[_random.Next(choices.Length)];

    private void Statements(int depth)
    {
        for (int count = depth == 0 ? 10 : _random.Next(1, 4); count > 0; count--)
        {
            Statement(depth);
        }
    }

    private void Statement(int depth)
    {
        switch (_random.Next(depth < 2 ? 12 : 6))
        {
            case 6:
                Nest($"if ({Condition(1)}) {{", "} else {");
                Nest("", "}");
                break;
            case 7:
                Line($"if ({Condition(0)}) v{_random.Next(9)} {Pick("=", "+=", "^=")} {Expression(_random.Next(2))};");
                break;
            case 8:
                Nest($"for (u i = {Expression(1)} & 3; i < 5; i++) {{ v7 += i;", $"if ({Condition(1)}) break; }}");
                break;
            case 9:
                Line($"switch ({Expression(1)} & 7) {{");
                for (int label = 0; label < 6; label++)
                {
                    Line($"case {label}: {Place()} += {Expression(1)}; {Pick("break;", "break;", "")}");
                }

                Line("}");
                break;
            case 10 when _function > 0 && depth == 0:
                string callee = $"(v8 & 1 ? f{_random.Next(_function)} : f{Pick("0", $"{_function - 1}")})";
                Line($"v{_random.Next(9)} = {callee}({Expression(1)}, v3, p, {Expression(1)}, v0, v7, {Constant()});");
                break;
            case 11:
                Line($"p->g = p->g {Pick("+", "-", "*", "^")} ((w){Expression(1)} << {_random.Next(40)});");
                break;
            default:
                Line($"{Place()} {Pick("=", "=", "+=", "-=", "^=")} {Expression(_random.Next(1, 4))};");
                break;
        }

        void Nest(string before, string after)
        {
            Line(before);
            Statements(depth + 1);
            Line(after);
        }
    }

    private string Place() => _random.Next(8) switch
    {
        < 4 => $"v{_random.Next(9)}",
        4 => $"g{_random.Next(3)}",
        5 => $"{Pick("words", "halves", "bytes", "local")}[{Pick($"v{_random.Next(9)} & 7", $"{_random.Next(8)}")}]",
        _ => "p->" + Pick("a", "b", "c", "d", "e", "f", "far[40]", "far[299]", "bits", "sign"),
    };

    private string Constant()
    {
        uint value = _random.Next(4) switch
        {
            0 => Edges[_random.Next(Edges.Length)],
            1 => 1u << _random.Next(32),
            _ => (uint)_random.NextInt64() >> _random.Next(32),
        };
        return $"{(_random.Next(4) == 0 ? ~value : value)}u";
    }

    private string Condition(int depth) => _random.Next(5) switch
    {
        0 => $"{Pick("", "!")}({Expression(depth)} & 1u << {_random.Next(32)})",
        1 => $"(s){Expression(depth)} {Pick("<", ">", "<=", ">=", "==", "!=")} {_random.Next(-70, 70)}",
        2 => $"(s){Expression(depth)} {Pick("<", ">", "<=", ">=")} (s){Expression(depth)}",
        _ => $"{Expression(depth)} {Pick("<", ">", "<=", ">=", "==", "!=")} {Expression(depth)}",
    };

    private string Expression(int depth)
    {
        if (depth == 0)
        {
            return _random.Next(4) == 0 ? Constant() : $"(u){Place()}";
        }

        (string a, string b) = (Expression(depth - 1), Expression(_random.Next(depth)));
        return _random.Next(12) switch
        {
            0 => $"{Pick("", "signed_")}{Pick("quotient", "rest")}({a}, {b})",
            1 => $"({a} {Pick("<<", ">>")} {Pick($"({b} & 31)", $"{_random.Next(32)}")})",
            2 => $"(u)((s){a} >> {Pick($"({b} & 31)", $"{_random.Next(32)}")})",
            3 => $"(u)({Condition(depth - 1)})",
            4 => $"({Condition(depth - 1)} ? {a} : {b})",
            5 => $"(u)({Pick("-", "~", "!", "(int8_t)", "(int16_t)", "(uint8_t)", "(uint16_t)")}{a})",
            6 => $"(u)((w){Pick("", "(s)")}{a} * (w){Pick("", "(s)")}{b} >> 32)",
            _ => $"({a} {Pick("+", "+", "-", "-", "*", "&", "|", "^")} {b})",
        };
    }
}
