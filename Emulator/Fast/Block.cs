using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// Consecutive instructions up to an unconditional jump, or up to one that only the pipeline runs. Conditional jumps
/// leave it early. Its cycles, counted from 0, are the bubbles of the jump that led here, if one did, and then one
/// for each instruction; each cycle fetches the word after the last.
/// </summary>
internal sealed class Block
{
    public const int BubblesPerJump = 2;

    private const int MaxInstructions = 128;

    public Block(Handover entry, Machine machine)
    {
        (Entry, Bubbles) = (entry, entry.AfterJump ? BubblesPerJump : 0);
        List<Instruction> body = [];

        // Leaving the last few addresses to the pipeline means that no block has to wrap around.
        for (uint pc = entry.Pc; body.Count < MaxInstructions && pc < machine.Alu.Mask - BubblesPerJump; pc++)
        {
            int word = machine.Code.ReadAndWatch(pc);
            Instruction instruction = machine.Isa.Decode((ushort)word);
            if (word == CodeMemory.NoCode || machine.Breakpoints.Contains(pc)
                || (pc != entry.Pc && machine.Profiler?.AreInOneFunction(pc, entry.Pc) == false)
                || NeedsPipeline(instruction, machine.Code.ReadAndWatch(pc + 1)))
            {
                break;
            }

            body.Add(instruction);
            if (instruction.Definition is { IsJump: true, Condition: Condition.Always })
            {
                break;
            }
        }

        Body = [.. body];
    }

    public Handover Entry { get; }

    public Instruction[] Body { get; }

    public int Bubbles { get; }

    /// <summary>The cycles that it takes if no jump leaves it early.</summary>
    public int Cycles => Bubbles + Body.Length;

    /// <summary>The interpreter's form of the body, made on first use.</summary>
    public DecodedInstruction[]? Decoded { get; set; }

    /// <summary>The translation, or 0.</summary>
    public nint NativeCode { get; set; }

    /// <summary>Roughly, the instructions that the interpreter has spent on it.</summary>
    public long Heat { get; set; }

    /// <summary>Where <see cref="BlockExits"/> counts its exits; -1 until it first runs under a profiler.</summary>
    public int FirstExit { get; set; } = -1;

    /// <summary>Set before it first runs, if it has to note its calls or its uses of variables.</summary>
    public ProfileLog? ProfileLog { get; set; }

    /// <summary>The instruction that one of its cycles executes or, as a bubble, waits for.</summary>
    public uint ExecutingPcOf(int cycle) => PcOf(Math.Max(0, cycle - Bubbles));

    public uint PcOf(int index) => Entry.Pc + (uint)index;

    public uint FetchPcOf(int cycle) => Entry.Pc + (uint)(BubblesPerJump - Bubbles + cycle);

    private static bool NeedsPipeline(Instruction instruction, int followingWord) =>
        instruction.IsIdleLoop(followingWord)
            || instruction.Operation is Operation.Trap or Operation.ReturnFromException
            or Operation.LoadVector or Operation.StoreVector or Operation.Illegal;
}
