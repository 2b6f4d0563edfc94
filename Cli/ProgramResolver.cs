using Spear2Emu.Cli.Commands;
using Spear2Emu.Common;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.C;

namespace Spear2Emu.Cli;

/// <summary>Turns the PROGRAM of a command line into an image.</summary>
internal static class ProgramResolver
{
    private static readonly string[] AssemblyExtensions = [".s", ".asm"];

    /// <summary>A file wins over a bundled program of the same name.</summary>
    /// <param name="width">The machine's data path, if the user set one.</param>
    /// <param name="dataSizeBytes">The size of data memory, at whose top assembly source gets its stack.</param>
    public static ProgramImage Resolve(string fileOrBundledName, int? width, uint? dataSizeBytes)
    {
        string name = fileOrBundledName;
        byte[] content = BundledPrograms.ReadUnlessFile(name);
        string extension = Path.GetExtension(name);
        bool isSource = extension == ".c" || AssemblyExtensions.Contains(extension, StringComparer.OrdinalIgnoreCase);
        return isSource && !ProgramLoader.Recognises(content)
            ? Build(name, content, width, dataSizeBytes)
            : ProgramLoader.Parse(content, name, width);
    }

    // Apart, so that running a binary does not load the toolchain.
    private static ProgramImage Build(string name, byte[] content, int? width, uint? dataSizeBytes)
    {
        if (Path.GetExtension(name) == ".c")
        {
            // gcc would take a name like these for an option or for a file of options.
            string path = name[0] is '-' or '@' ? $"./{name}" : name;
            return CcCommand.Build(new CompilerArguments(["-O2", path])).ToImage();
        }

        var options = new AssemblerOptions
        {
            Width = width ?? 32,
            DataSizeBytes = dataSizeBytes,
            Includes = new HostIncludeSource([]),
        };
        return AsmCommand.Build([new SourceFile(name, InputFile.DecodeText(content, name))], options).ToImage();
    }
}
