using Iced.Intel;
using Spear2Emu.Emulator.Running;
using static Iced.Intel.AssemblerRegisters;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>
/// Where guest registers live in translated code: the ten that the program names most often in host registers, the
/// rest in the frame. rbx points at the frame and rbp at data memory, r15d counts the budget down, and eax and ecx
/// are scratch.
/// </summary>
internal sealed class RegisterMap
{
    private readonly AssemblerRegister32?[] _hosts = new AssemblerRegister32?[CoreFrame.FirstFramePointer];

    public RegisterMap(Machine machine)
    {
        int[] uses = new int[_hosts.Length];
        foreach (ushort word in machine.Code.Words)
        {
            Isa.Instruction instruction = machine.Isa.Decode(word);
            uses[instruction.X] += instruction.Definition.ReadsX || instruction.Definition.WritesX ? 1 : 0;
            uses[instruction.Y] += instruction.Definition.Form == Isa.OperandForm.TwoRegisters ? 1 : 0;
        }

        foreach (AssemblerRegister32 host in (AssemblerRegister32[])[edx, esi, edi, r8d, r9d, r10d, r11d, r12d, r13d,
            r14d])
        {
            int busiest = Array.IndexOf(uses, uses.Max());
            (_hosts[busiest], uses[busiest]) = (host, -1);
        }
    }

    public AssemblerRegister32? HostOf(int guest) => guest < _hosts.Length ? _hosts[guest] : null;
}
