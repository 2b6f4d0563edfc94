using Iced.Intel;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>Iced's assembler for one block, with guest registers and out-of-line code on top.</summary>
internal sealed class Emitter(TranslationTarget target) : Assembler(64)
{
    private readonly Queue<(Label Start, Action Emit)> _coldPaths = [];
    private int _labelledAt = -1;

    public TranslationTarget Target => target;

    /// <summary>
    /// The host register that holds a guest register, after loading it into the scratch if it has none.
    /// </summary>
    public AssemblerRegister32 Read(int guest, AssemblerRegister32 scratch)
    {
        if (target.Registers.HostOf(guest) is { } host)
        {
            return host;
        }

        mov(scratch, FrameFields.Guest(guest));
        return scratch;
    }

    /// <summary>Where to compute a guest register's new value, before <see cref="Write"/>.</summary>
    public AssemblerRegister32 PlaceOf(int guest, AssemblerRegister32 scratch) =>
        target.Registers.HostOf(guest) ?? scratch;

    public void Write(int guest, AssemblerRegister32 value)
    {
        if (target.Registers.HostOf(guest) is { } host)
        {
            Copy(host, value);
        }
        else
        {
            mov(FrameFields.Guest(guest), value);
        }
    }

    public void Copy(AssemblerRegister32 to, AssemblerRegister32 from)
    {
        if (to != from)
        {
            mov(to, from);
        }
    }

    /// <summary>Drops the bits that the 16-bit data path does not have.</summary>
    public void CutToWidth(AssemblerRegister32 value)
    {
        if (target.IsNarrow)
        {
            movzx(value, Low16(value));
        }
    }

    public static AssemblerRegister64 Full(AssemblerRegister32 register) =>
        new(Register.RAX + (register.Value - Register.EAX));

    public static AssemblerRegister16 Low16(AssemblerRegister32 register) =>
        new(Register.AX + (register.Value - Register.EAX));

    public static AssemblerRegister8 Low8(AssemblerRegister32 register)
    {
        // ah, ch, dh and bh come between bl and spl.
        int number = register.Value - Register.EAX;
        return new AssemblerRegister8(number < 4 ? Register.AL + number : Register.SPL + (number - 4));
    }

    /// <summary>A label for code that rarely runs, and so goes behind the block.</summary>
    public Label Cold(Action emit)
    {
        Label start = CreateLabel();
        _coldPaths.Enqueue((start, emit));
        return start;
    }

    /// <summary>Puts a label here. Unlike Iced's own method, it can follow another label directly.</summary>
    public void Place(Label label)
    {
        if (_labelledAt == Instructions.Count)
        {
            zero_bytes();
        }

        Label(ref label);
        _labelledAt = Instructions.Count;
    }

    public byte[] Finish(nint address)
    {
        while (_coldPaths.TryDequeue(out (Label Start, Action Emit) path))
        {
            Place(path.Start);
            path.Emit();
        }

        using var code = new MemoryStream();
        Assemble(new StreamCodeWriter(code), (ulong)address);
        return code.ToArray();
    }
}
