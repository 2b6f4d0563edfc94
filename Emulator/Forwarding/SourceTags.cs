using Spear2Emu.Common.Settings;
using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Forwarding;

/// <summary>Each includes those before it.</summary>
internal enum TagMatchScheme
{
    None,
    Identical,
    Single,

    [Word("one-ready")]
    OneReady,
}

/// <summary>An instruction's register sources, ordered so that each scheme covers one class more.</summary>
internal enum SourceClass
{
    Sourceless,
    Identical,
    Single,
    OneReady,
    BothReady,
}

/// <summary>
/// What the forwarding unit stores about the instruction in execute: two register numbers, each with a comparator on
/// the bus from write-back, and what the schemes add.
/// </summary>
/// <param name="Fields">The field for rX in bits 3:0, and that for rY in bits 7:4.</param>
/// <param name="AreIdentical">The fields hold the same number, so their comparators must agree.</param>
/// <param name="Payload">The ready source in bits 3:0, then <see cref="PayloadIsY"/> and <see cref="InUse"/>.</param>
internal readonly record struct SourceTags(SourceClass Class, int Fields, bool AreIdentical, int Payload = 0)
{
    public const int NoBus = -1;
    public const int FieldBits = 4;
    public const int PayloadBits = FieldBits + 2;

    private const int PayloadIsY = 1 << FieldBits;
    private const int InUse = 2 << FieldBits;

    public int Sources => Class switch { SourceClass.Sourceless => 0, SourceClass.Single => 1, _ => 2 };

    /// <param name="bus">The register that write-back holds, or <see cref="NoBus"/>.</param>
    public static SourceTags For(Instruction instruction, int bus, TagMatchScheme scheme)
    {
        (int x, int y) = (instruction.X, instruction.Y);
        (bool readsX, bool readsY) = SourcesOf(instruction);
        (SourceClass kind, int guarded, int payload) = (readsX, readsY) switch
        {
            (false, false) => (SourceClass.Sourceless, 0, 0),
            (true, false) => (SourceClass.Single, x, 0),
            (false, true) => (SourceClass.Single, y, 0),
            _ when x == y => (SourceClass.Identical, x, 0),
            _ when x == bus => (SourceClass.OneReady, x, y | PayloadIsY | InUse),
            _ when y == bus => (SourceClass.OneReady, y, x | InUse),
            _ => (SourceClass.BothReady, 0, 0),
        };
        return Covers(scheme, kind)
            ? new SourceTags(kind, guarded | (guarded << FieldBits), AreIdentical: true, payload)
            : new SourceTags(kind, x | (y << FieldBits), AreIdentical: false);
    }

    public static bool Covers(TagMatchScheme scheme, SourceClass kind) =>
        kind != SourceClass.Sourceless && (int)kind <= (int)scheme;

    public static (bool X, bool Y) SourcesOf(Instruction instruction) =>
        (instruction.Definition.ReadsX, instruction.Definition.Form == OperandForm.TwoRegisters);

    /// <summary>Only the match signals are compared, never the fields themselves.</summary>
    public bool SignalsError(int bus) => AreIdentical && Matches(0, bus) != Matches(1, bus);

    /// <summary>Which operands take the bus. One that waits in the payload has no comparator.</summary>
    public (bool X, bool Y) Forwards(int bus)
    {
        bool usesPayload = AreIdentical && (Payload & InUse) != 0;
        bool isY = (Payload & PayloadIsY) != 0;
        return (Matches(0, bus) && !(usesPayload && !isY), Matches(1, bus) && !(usesPayload && isY));
    }

    private bool Matches(int field, int bus) => ((Fields >> (field * FieldBits)) & 15) == bus;
}
