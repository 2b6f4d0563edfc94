using Spear2Emu.Loader;
using Spear2Emu.Toolchain.Assembling;
using Spear2Emu.Toolchain.Linking;
using Spear2Emu.Toolchain.Objects;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain;

/// <summary>Assembles and links. All errors come at once, in one InputException.</summary>
internal static class Assembler
{
    public static ProgramImage Assemble(string text, int width = 32) =>
        Build([new SourceFile("program.s", text)], new AssemblerOptions { Width = width }).ToImage();

    public static LinkedProgram Build(IEnumerable<SourceFile> sources, AssemblerOptions options)
    {
        var diagnostics = new Diagnostics();
        List<ObjectFile> objects = [.. sources.Select(source => FileAssembler.Assemble(source, options, diagnostics))];
        return new Linker(objects, options, diagnostics).Link();
    }
}
