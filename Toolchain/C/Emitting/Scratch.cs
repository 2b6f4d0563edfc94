using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.C.Emitting;

/// <summary>A RISC-V register plus an offset; with the zero register, a constant.</summary>
internal readonly record struct Sum(int Base, int Offset = 0)
{
    public static Sum Constant(int value) => new(Register.Zero, value);
}

/// <summary>
/// Remembers what the two scratch registers and frame pointers W and X hold, so that it can be used again.
/// </summary>
internal sealed class Scratch(Listing listing)
{
    private const int FirstPointer = 2;

    // Two registers, then two frame pointers.
    private readonly Sum?[] _held = new Sum?[4];
    private int _latestRegister;
    private int _latestPointer = FirstPointer;

    public Sum?[] Save() => [.. _held];

    /// <summary>Keeps what holds on every way into a block.</summary>
    public void Join(IReadOnlyList<Sum?[]> ways)
    {
        for (int slot = 0; slot < _held.Length; slot++)
        {
            _held[slot] = ways.Count > 0 && ways.All(way => way[slot] == ways[0][slot]) ? ways[0][slot] : null;
        }
    }

    public void ForgetAll() => Array.Clear(_held);

    public void ForgetRegisters() => Array.Clear(_held, 0, FirstPointer);

    /// <summary>Notes that a RISC-V register has grown by a known amount or, for null, has a new value.</summary>
    public void Changed(int register, int? growth = null)
    {
        for (int slot = 0; slot < _held.Length; slot++)
        {
            if (register != Register.Zero && _held[slot] is { } sum && sum.Base == register)
            {
                _held[slot] = growth is { } amount ? sum with { Offset = sum.Offset - amount } : null;
            }
        }
    }

    /// <summary>The SPEAR2 register that has the value already, if any.</summary>
    public int? Find(Sum value) => value.Offset == 0 && Register.IsGeneral(value.Base)
        ? RegisterMap.Of(value.Base)
        : Array.IndexOf(_held, value, 0, FirstPointer) is >= 0 and var slot ? RegisterOf(slot) : null;

    /// <summary>
    /// Puts the value in a register that must not be changed. It stays there through one more call of this or of
    /// <see cref="Claim"/>, if that call is told to spare it.
    /// </summary>
    public int Hold(Sum value, int? spare = null)
    {
        if (Find(value) is { } found)
        {
            _latestRegister = SlotOf(found) ?? _latestRegister;
            return found;
        }

        int slot = Victim(spare);
        foreach (int near in new[] { 1 - slot, slot }.Where(each => RegisterOf(each) != spare))
        {
            if (_held[near] is { } sum && sum.Base == value.Base && Listing.FitsAddition(value.Offset - sum.Offset)
                && Cost(value) > 1)
            {
                listing.AddConstant(RegisterOf(near), value.Offset - sum.Offset);
                return Record(near, value);
            }
        }

        Compute(RegisterOf(slot), value);
        return Record(slot, value);
    }

    /// <summary>A scratch register to overwrite.</summary>
    public int Claim(int? spare = null) => Record(Victim(spare), null);

    /// <summary>
    /// Puts the value in the given register. With an offset, it may overwrite the temporary register.
    /// </summary>
    public void Compute(int register, Sum value)
    {
        if (Find(value) is { } found && Cost(value) > 1)
        {
            listing.Move(register, found);
        }
        else if (value.Base == Register.Zero)
        {
            listing.LoadConstant(register, value.Offset);
        }
        else if (value.Base == Register.Stack)
        {
            listing.LoadConstant(register, RegisterMap.AddressOf('z'));
            listing.Add("ldw", register, register);
            listing.AddConstant(register, value.Offset);
        }
        else if (register == RegisterMap.Of(value.Base) || Listing.FitsAddition(value.Offset))
        {
            listing.Move(register, RegisterMap.Of(value.Base));
            listing.AddConstant(register, value.Offset);
        }
        else
        {
            listing.LoadConstant(register, value.Offset);
            listing.Add("add", register, RegisterMap.Of(value.Base));
        }
    }

    /// <summary>The frame pointer that reaches a word, with the offset in words.</summary>
    public (char Pointer, int Words)? Reach(Sum address)
    {
        for (int slot = FirstPointer; slot < _held.Length; slot++)
        {
            if (_held[slot] is { } sum && WordsBetween(sum, address) is { } words)
            {
                _latestPointer = slot;
                return (PointerOf(slot), words);
            }
        }

        return WordsBetween(new Sum(Register.Stack), address) is { } inFrame ? ('z', inFrame)
            : WordsBetween(Sum.Constant(RegisterMap.GlobalPointer), address) is { } global ? ('y', global)
            : null;
    }

    /// <summary>Sets W or X, whichever was used longer ago.</summary>
    public void Point(Sum at)
    {
        int free = Array.IndexOf(_held, null, FirstPointer);
        _latestPointer = free >= 0 ? free : _latestPointer ^ 1;
        listing.SetFramePointer(PointerOf(_latestPointer), Hold(at));
        _held[_latestPointer] = at;
    }

    /// <summary>The offset with which a frame pointer reaches an address, if it does.</summary>
    public static int? WordsBetween(Sum pointer, Sum address) =>
        pointer.Base == address.Base && address.Offset - pointer.Offset is >= -128 and < 128 and var bytes
            && bytes % 4 == 0
            ? bytes / 4
            : null;

    private static int RegisterOf(int slot) => slot == 0 ? RegisterMap.FirstScratch : RegisterMap.SecondScratch;

    private static int? SlotOf(int? register) =>
        register switch { RegisterMap.FirstScratch => 0, RegisterMap.SecondScratch => 1, _ => null };

    private static char PointerOf(int slot) => slot == FirstPointer ? 'w' : 'x';

    private int Cost(Sum value) => value.Base switch
    {
        Register.Zero => listing.ConstantCost(value.Offset),
        Register.Stack => 2 + listing.AdditionCost(value.Offset),
        _ => 1 + listing.AdditionCost(value.Offset),
    };

    private int Victim(int? spare) => SlotOf(spare) is { } kept ? 1 - kept
        : Array.IndexOf(_held, null, 0, FirstPointer) is >= 0 and var free ? free
        : 1 - _latestRegister;

    private int Record(int slot, Sum? value)
    {
        (_held[slot], _latestRegister) = (value, slot);
        return RegisterOf(slot);
    }
}
