using Spear2Emu.Isa;

namespace Spear2Emu.Toolchain.C.Emitting;

/// <summary>One SPEAR2 instruction, or with an empty mnemonic the definition of a label.</summary>
/// <param name="Origin">The RISC-V address that it came from.</param>
internal sealed record Line(string Mnemonic, uint Origin)
{
    public int? X { get; init; }

    public int? Y { get; init; }

    public int? Immediate { get; init; }

    public string? Label { get; init; }

    public bool IsLabel => Mnemonic.Length == 0;

    private IEnumerable<string> Operands =>
        new[] { Name(X), Name(Y), $"{Immediate}{Label}" }.Where(operand => operand.Length > 0);

    public override string ToString() => IsLabel ? $"{Label}:" : $"{Mnemonic} {string.Join(", ", Operands)}";

    private static string Name(int? register) => register is null ? "" : $"r{register}";
}

/// <summary>Collects SPEAR2 instructions.</summary>
internal sealed class Listing
{
    private const int LeastAddition = -32;
    private const int MostAddition = 31;

    private readonly ConstantSequence _constants = new(32);

    public List<Line> Lines { get; } = [];

    /// <summary>Given to the lines that are added next.</summary>
    public uint Origin { get; set; }

    public static bool FitsAddition(int value) => value is >= LeastAddition and <= MostAddition;

    public int ConstantCost(int value) => _constants.For(value).Count;

    public int AdditionCost(int value) => value == 0 ? 0 : FitsAddition(value) ? 1 : ConstantCost(value) + 1;

    public void Add(string mnemonic, int? x = null, int? y = null) =>
        Lines.Add(new Line(mnemonic, Origin) { X = x, Y = y });

    public void AddWithImmediate(string mnemonic, int x, int immediate) =>
        Lines.Add(new Line(mnemonic, Origin) { X = x, Immediate = immediate });

    public void AddWithLabel(string mnemonic, string label, int? x = null) =>
        Lines.Add(new Line(mnemonic, Origin) { X = x, Label = label });

    public void Move(int to, int from)
    {
        if (to != from)
        {
            Add("mov", to, from);
        }
    }

    public void LoadConstant(int register, int value)
    {
        foreach (ConstantStep step in _constants.For(value))
        {
            int? immediate = step.Definition.Form == OperandForm.Register ? null : step.Immediate;
            Lines.Add(new Line(step.Definition.Mnemonic, Origin) { X = register, Immediate = immediate });
        }
    }

    /// <summary>May overwrite the temporary register.</summary>
    public void AddConstant(int register, int value)
    {
        int part = Math.Clamp(value, LeastAddition, MostAddition);
        if (FitsAddition(value - part))
        {
            foreach (int each in new[] { part, value - part }.Where(each => each != 0))
            {
                AddWithImmediate("addi", register, each);
            }
        }
        else
        {
            LoadConstant(RegisterMap.Temporary, value);
            Add("add", register, RegisterMap.Temporary);
        }
    }

    /// <summary>Overwrites the temporary register.</summary>
    public void SetFramePointer(char framePointer, int from)
    {
        LoadConstant(RegisterMap.Temporary, RegisterMap.AddressOf(framePointer));
        Add("stw", from, RegisterMap.Temporary);
    }

    /// <summary>A shift's immediate only counts to 15.</summary>
    public void Shift(string mnemonic, int register, int count)
    {
        for (; count > 0; count -= 15)
        {
            AddWithImmediate(mnemonic + "i", register, Math.Min(count, 15));
        }
    }
}
