using System.CommandLine.Parsing;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.C;

namespace Spear2Emu.Cli.Commands;

/// <summary>Prepares source files for being linked many times.</summary>
internal static class Relinkers
{
    /// <param name="flags">Options for the C compiler, which runs once, when it is first needed.</param>
    public static Func<MachineDescription, Relinker> For(string[] paths, string? flags)
    {
        if (flags is null && !paths.Any(path => Path.GetExtension(path) is ".c" or ".o" or ".a"))
        {
            return machine => ForAssembly(paths, machine);
        }

        return ForC([.. paths, .. CommandLineParser.SplitCommandLine(flags ?? "-O2")], directory: null);
    }

    /// <param name="words">As for <c>spear2 cc</c>.</param>
    /// <param name="directory">Where gcc runs, if not here.</param>
    public static Func<MachineDescription, Relinker> ForC(string[] words, string? directory)
    {
        var compiled = new Lazy<Relinker>(() => Compile(new CompilerArguments(words), directory));
        return _ => compiled.Value;
    }

    private static Relinker Compile(CompilerArguments arguments, string? directory)
    {
        CompiledProgram compiled = ProgramResolver.Compile(arguments, directory);
        List<SourceFile> assembly = arguments.AssemblyFiles.ConvertAll(SourceFile.Read);
        return order => new Retargeter(assembly).Retarget(compiled.RiscV, order);
    }

    private static Relinker ForAssembly(string[] paths, MachineDescription machine)
    {
        SourceFile[] sources = Array.ConvertAll(paths, SourceFile.Read);
        AssemblerOptions options =
            ProgramResolver.OptionsFor(machine.Core.Width, (uint?)machine.Hierarchy.Memory.DataSize);
        ProgramResolver.Assemble(sources, options);
        return order => Assembler.Build(sources, options with { OrderCode = order });
    }
}
