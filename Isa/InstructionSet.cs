using Spear2Emu.Common;

namespace Spear2Emu.Isa;

/// <summary>The instructions of one data path width, by word and by mnemonic.</summary>
[Shared]
internal sealed class InstructionSet
{
    private static readonly Lazy<InstructionSet> Narrow = new(() => new InstructionSet(16));
    private static readonly Lazy<InstructionSet> Wide = new(() => new InstructionSet(32));

    private readonly InstructionDefinition[] _byHighByte = new InstructionDefinition[256];
    private readonly Dictionary<string, InstructionDefinition> _byMnemonic = new(StringComparer.OrdinalIgnoreCase);

    private InstructionSet(int width)
    {
        Width = width;
        Definitions = InstructionTable.Build(width);
        foreach (InstructionDefinition definition in Definitions)
        {
            _byMnemonic.Add(definition.Mnemonic, definition);
        }

        Array.Fill(_byHighByte, _byMnemonic["illop"]);
        foreach (InstructionDefinition definition in Definitions)
        {
            // The 16-bit core ignores the fifth bit of a bit number, so those rows span two high bytes there too.
            bool takesBitNumber = definition.ImmediateUse is ImmediateUse.BitMask or ImmediateUse.InvertedBitMask;
            int last = takesBitNumber ? definition.Opcode | 0x100 : definition.Encode(-1, -1);
            for (int high = definition.Opcode >> 8; high <= last >> 8; high++)
            {
                _byHighByte[high] = definition;
            }
        }
    }

    /// <summary>Bits in a register: 16 or 32.</summary>
    public int Width { get; }

    public IReadOnlyList<InstructionDefinition> Definitions { get; }

    public static InstructionSet For(int width) => width switch
    {
        16 => Narrow.Value,
        32 => Wide.Value,
        _ => throw new ArgumentOutOfRangeException(nameof(width), width, "The data path has 16 or 32 bits."),
    };

    /// <summary>Every word decodes; one that the hardware rejects decodes as <c>illop</c>.</summary>
    public Instruction Decode(ushort word) => new(_byHighByte[word >> 8], word);

    public InstructionDefinition? Find(string mnemonic) => _byMnemonic.GetValueOrDefault(mnemonic);
}
