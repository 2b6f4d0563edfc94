using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.C;
using Spear2Emu.Toolchain.Linking;

namespace Spear2Emu.Cli;

/// <summary>Turns the programs that a command line names into images, and shows the tools' warnings.</summary>
internal static class ProgramResolver
{
    /// <summary>A file wins over a bundled program of the same name.</summary>
    /// <param name="width">The machine's data path, if the user set one.</param>
    /// <param name="dataSizeBytes">The size of data memory, at whose top assembly source gets its stack.</param>
    public static ProgramImage Resolve(string fileOrBundledName, int? width, uint? dataSizeBytes)
    {
        byte[] content = BundledPrograms.ReadUnlessFile(fileOrBundledName);
        return IsSource(fileOrBundledName) && !ProgramLoader.Recognises(content)
            ? Build(fileOrBundledName, content, width, dataSizeBytes)
            : ProgramLoader.Parse(content, fileOrBundledName, width);
    }

    /// <summary>Builds a program once for each width and data size that machines have.</summary>
    public static Func<MachineDescription, ProgramImage> OnceForEachCore(Func<int?, uint?, ProgramImage> build)
    {
        // A class as the key keeps the dictionary's code precompiled, which a short run would notice.
        Dictionary<string, ProgramImage> images = [];
        return machine =>
        {
            string key = $"{machine.Core.Width} {machine.Hierarchy.Memory.DataSize}";
            lock (images)
            {
                return images.GetValueOrDefault(key)
                    ?? (images[key] = build(machine.Core.Width, (uint?)machine.Hierarchy.Memory.DataSize));
            }
        };
    }

    /// <summary>To gcc, .C is C++.</summary>
    public static bool IsSource(string name) =>
        Path.GetExtension(name) == ".c" || Path.GetExtension(name).ToLowerInvariant() is ".s" or ".asm";

    /// <summary>Keeps gcc from taking a file for an option, or for a file of options.</summary>
    public static string AsOperand(string path) => path[0] is '-' or '@' ? $"./{path}" : path;

    public static AssemblerOptions OptionsFor(int? width, uint? dataSizeBytes) =>
        new() { Width = width ?? 32, DataSizeBytes = dataSizeBytes, Includes = new HostIncludeSource([]) };

    public static LinkedProgram Assemble(IReadOnlyList<SourceFile> sources, AssemblerOptions options)
    {
        LinkedProgram program = Assembler.Build(sources, options);
        foreach (string warning in program.Warnings)
        {
            Console.Error.WriteLine(warning);
        }

        return program;
    }

    /// <param name="directory">Where gcc runs, if not here.</param>
    public static CompiledProgram Compile(CompilerArguments arguments, string? directory = null)
    {
        RiscVCompiler gcc = RiscVCompiler.Find();
        gcc.WorkingDirectory = directory;
        CompiledProgram compiled = new CCompiler(gcc).Build(arguments);
        Console.Error.Write(compiled.Messages);
        return compiled;
    }

    // Apart, so that running a binary does not load the toolchain.
    private static ProgramImage Build(string name, byte[] content, int? width, uint? dataSizeBytes) =>
        (Path.GetExtension(name) == ".c"
            ? Compile(new CompilerArguments(["-O2", AsOperand(name)])).Program
            : Assemble([new SourceFile(name, InputFile.DecodeText(content, name))], OptionsFor(width, dataSizeBytes)))
        .ToImage();
}
