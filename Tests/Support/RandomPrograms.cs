using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Isa;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Support;

/// <summary>
/// Writes a random program that uses every kind of instruction and module. Most halt, some fault, and a few spin
/// until a cycle limit. r12 counts loops and r13 holds addresses.
/// </summary>
/// <param name="readsTime">Whether it may use the counter, the timer and sleep.</param>
internal sealed class RandomPrograms(SeededRandom random, int width, bool readsTime = true)
{
    public const int DataBytes = 4096;

    private readonly StringBuilder _text = new();
    private readonly InstructionDefinition[] _alu =
        [.. InstructionSet.For(width).Definitions.Where(row => row.Operation <= Operation.BitTest)];

    private readonly InstructionDefinition[] _transfers =
        [.. InstructionSet.For(width).Definitions.Where(row => row.AccessBytes > 0)];
    private readonly string _storeWord = width == 32 ? "stw" : "sth";
    private int _labels;

    public ProgramImage Create()
    {
        Emit("jmpi main");
        Emit("handler: addi r11, 1", "rte", "routine:");
        Repeat(6, Plain);
        Emit("patched: addi r10, 1", "rts", "main: la r13, handler");
        for (int vector = -16; vector < 0; vector++)
        {
            Emit($"stvec r13, {vector}");
        }

        Store(-26, 0, "sth");
        Store(-29, 0x80, "stb");
        for (int loop = 0, loops = 2 + random.Next(4); loop < loops; loop++)
        {
            string top = NewLabel();
            Emit($"ldli r12, {1 + random.Next(30)}", $"{top}:");
            for (int pointer = 0; pointer < 4; pointer++)
            {
                Store(-24 + (4 * pointer), 1024 + (4 * random.Next(512)), _storeWord);
            }

            bool isQuiet = random.Next(2) == 0;
            Repeat(random.Next(8) == 0 ? 200 : 5 + random.Next(30), () => Any(isQuiet));
            Emit("addi r12, -1", "cmpi_gt r12, 0", $"jmpi_ct {top}");
        }

        Emit(random.Next(2) == 0 ? "halt" : "idle: nop\njmpi idle");
        return Assembler.Assemble(_text.ToString(), width);
    }

    private void Any(bool isQuiet)
    {
        int kind = random.Next(isQuiet ? 90 : 100);
        (kind < 78 ? Plain : kind < 90 ? Jump : (Action)Special)();
    }

    private void Plain()
    {
        if (random.Next(10) < 7)
        {
            InstructionDefinition row = Pick(_alu);
            Word(row.Encode(random.Next(12), random.Next(256)));
            return;
        }

        InstructionDefinition transfer = Pick(_transfers);
        if (!transfer.ReadsY)
        {
            Word(transfer.Encode(random.Next(12), random.Next(64)));
            return;
        }

        // Now the address is fixed, now it depends on data.
        Emit($"li r13, {random.Next(DataBytes) & -transfer.AccessBytes}");
        if (random.Next(2) == 0)
        {
            Emit($"and r13, r{random.Next(12)}");
        }

        Word(transfer.Encode(random.Next(12), 13));
    }

    private void Jump()
    {
        string suffix = Pick("", "_ct", "_cf");
        string after = NewLabel();
        switch (random.Next(3))
        {
            case 0:
                int register = Pick(13, 14);
                Emit($"la r{register}, routine", $"jsr{suffix} r{register}");
                return;
            case 1:
                Emit($"la r13, {after}", $"jmp{suffix} r13");
                break;
            default:
                Emit($"jmpi{suffix} {after}");
                break;
        }

        Repeat(random.Next(4), Plain);
        Emit($"{after}:");
    }

    private void Special()
    {
        string register = $"r{random.Next(12)}";
        switch (random.Next(readsTime ? 13 : 9))
        {
            case 0:
                Emit($"trap{Pick("", "_ct", "_cf")} r0, {random.Next(16)}");
                break;
            case 1:
                Emit($"stvec {register}, 3");
                Repeat(random.Next(4), () => Emit("nop"));
                Emit($"ldvec r{random.Next(12)}, 3");
                break;
            case 2:
                Emit($"li r13, {-32 + (2 * random.Next(14))}", $"ldh {register}, r13");
                break;
            case 3:
                Store(-28, 1 << random.Next(15), "sth");
                break;
            case 4:
                Emit("li r13, -122", $"stb {register}, r13");
                Store(-120, 0x18, "stb");
                break;
            case 5:
                Emit("la r0, patched", "li r13, -60", $"{_storeWord} r0, r13");
                Store(-56, Pick(_alu).Encode(10, random.Next(256)), "sth");
                Store(-61, 0x80, "stb");
                break;
            case 6:
                Store(-412, random.Next(2), "stb");
                break;
            case 7:
                Emit("illop");
                break;
            case 8 when random.Next(6) == 0:
                Emit($"li r13, {Pick(1, DataBytes, 32766, -1000)}", $"ldh {register}, r13");
                break;
            case 9:
                Store(-317, 1, "stb");
                Emit("li r13, -312", $"ldh {register}, r13");
                break;
            case >= 10:
                Store(-381, 0, "stb");
                Store(-376, Pick(30, 300, 30_000) + random.Next(50), "sth");
                Store(-381, 0x09, "stb");
                if (random.Next(8) == 0)
                {
                    Store(-29, 0xC0, "stb");
                }

                break;
        }
    }

    private void Store(int address, int value, string mnemonic) =>
        Emit($"li r0, {value}", $"li r13, {address}", $"{mnemonic} r0, r13");

    private void Word(ushort word) => Emit($".short {word}");

    private void Emit(params string[] lines) => Array.ForEach(lines, line => _text.AppendLine(line));

    private string NewLabel() => $"label{_labels++}";

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private static void Repeat(int count, Action action)
    {
        for (int i = 0; i < count; i++)
        {
            action();
        }
    }
}
