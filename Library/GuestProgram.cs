using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Library;

/// <summary>A program for the SPEAR2. It never changes, so any number of runs may share it.</summary>
public sealed class GuestProgram
{
    private readonly Func<MachineDescription, ProgramImage> _build;

    private GuestProgram(Func<MachineDescription, ProgramImage> build) => _build = build;

    /// <summary>Reads an ELF or S-record file or, if there is no such file, takes a bundled program by name.</summary>
    /// <exception cref="InputException">There is neither.</exception>
    public static GuestProgram Load(string fileOrBundledName)
    {
        ArgumentNullException.ThrowIfNull(fileOrBundledName);
        byte[] content = BundledPrograms.ReadUnlessFile(fileOrBundledName);
        return new GuestProgram(machine => ProgramLoader.Parse(content, fileOrBundledName, machine.Core.Width));
    }

    /// <summary>Takes assembly source, which each run assembles for its machine. It can include no file.</summary>
    public static GuestProgram FromAssembly(string source)
    {
        ArgumentNullException.ThrowIfNull(source);
        return new GuestProgram(machine => Assembler.Build(
            [new SourceFile("program.s", source.ReplaceLineEndings("\n"))],
            new AssemblerOptions
            {
                Width = machine.Core.Width ?? 32,
                DataSizeBytes = (uint?)machine.Hierarchy.Memory.DataSize,
            }).ToImage());
    }

    internal ProgramImage BuildFor(MachineDescription machine) => _build(machine);
}
