using Spear2Emu.Loader;
using Spear2Emu.Studies.Workloads;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Cli.Claims;

/// <summary>Opens programs that are built in, whatever files the working directory has.</summary>
internal static class BundledWorkloads
{
    /// <param name="command">A program's name and its arguments, or the name of an assembly source.</param>
    public static Workload Open(string command)
    {
        string[] words = command.Split(' ');
        if (BundledPrograms.Find(words[0]) is { } elf)
        {
            ProgramImage image = ProgramLoader.Parse(elf, words[0], width: null);
            return new ProgramWorkload(command, words, _ => image);
        }

        SourceFile[] sources = [new(words[0], BundledPrograms.Source(words[0])!)];
        ProgramImage assembled = Assembler.Build(sources, new AssemblerOptions()).ToImage();
        return new ProgramWorkload(command, words, _ => assembled)
        {
            Source = _ => order => Assembler.Build(sources, new AssemblerOptions { OrderCode = order }),
        };
    }
}
