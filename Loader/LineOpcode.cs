namespace Spear2Emu.Loader;

/// <summary>The standard opcodes of a DWARF line program that bear on addresses, files and lines.</summary>
internal enum LineOpcode : byte
{
    Extended = 0,
    Copy = 1,
    AdvancePc = 2,
    AdvanceLine = 3,
    SetFile = 4,
    ConstantAddPc = 8,
    FixedAdvancePc = 9,
}

internal enum ExtendedLineOpcode : byte
{
    EndSequence = 1,
    SetAddress = 2,
    DefineFile = 3,
}
