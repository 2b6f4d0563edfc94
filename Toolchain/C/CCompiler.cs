using Spear2Emu.Common;
using Spear2Emu.Toolchain.C.RiscV;
using Spear2Emu.Toolchain.Linking;

namespace Spear2Emu.Toolchain.C;

/// <param name="RiscV">What the program was retargeted from.</param>
/// <param name="Messages">The compiler's and the assembler's warnings, ready to print.</param>
internal sealed record CompiledProgram(LinkedProgram Program, RiscVImage RiscV, string Messages);

/// <summary>Has gcc compile and link C for RV32E, and retargets the result to SPEAR2.</summary>
internal sealed class CCompiler(RiscVCompiler gcc)
{
    // These come before the user's options, which may change them.
    private static readonly string[] Preferences =
    [
        "-D__SPEAR2__",
        "-fsigned-char",

        // picolibc declares clock_gettime only for a system that says it has it.
        "-D_POSIX_TIMERS", "-D_POSIX_MONOTONIC_CLOCK",

        // SPEAR2 has no load delay to fill, and conditional instructions make short branches cheap.
        "-fno-schedule-insns", "-fno-schedule-insns2", "-mbranch-cost=1",
    ];

    // Retargeted code keeps to the calling convention, but not to the registers that gcc saw a function use.
    // A trampoline is RISC-V code made at run time.
    private static readonly string[] Requirements =
        ["-fno-ipa-ra", "-fno-pic", "-fno-pie", "-mstrict-align", "-Werror=trampolines"];

    // Without the last option, gcc would turn the loop in memset into a call of memset.
    private static readonly string[] RuntimeOptions =
        ["-c", "-O2", "-ffreestanding", "-ffunction-sections", "-fdata-sections", "-fno-tree-loop-distribute-patterns"];

    private static readonly string[] WrappedByStreams = ["fdopen", "freopen", "fclose", "fflush", "ftell", "fseek"];

    /// <summary>For a command line that does not link. Objects hold RISC-V code until they are linked.</summary>
    public CompilerOutput PassThrough(CompilerArguments arguments)
    {
        using var runtime = new RuntimeFiles();
        return gcc.Run(
            [.. Options(runtime, arguments), .. arguments.Output is { } output ? new[] { "-o", output } : []]);
    }

    /// <summary>Gives one file's RISC-V assembly as the output's text.</summary>
    public CompilerOutput Translate(CompilerArguments arguments)
    {
        using var runtime = new RuntimeFiles();
        return gcc.Run([.. Options(runtime, arguments), "-S", "-o", "-"]);
    }

    public CompiledProgram Build(CompilerArguments arguments)
    {
        var retargeter = new Retargeter(arguments.AssemblyFiles.Select(SourceFile.Read));
        using var runtime = new RuntimeFiles();

        // To the RISC-V linker, whatever SPEAR2 assembly defines is a place in a section of its own.
        OutputFile.WriteAll(
            runtime.PathOf("foreign.s"),
            $".section {RiscVImage.ForeignSection}, \"ax\"\n"
                + string.Concat(retargeter.Definitions.Select(name => $".global \"{name}\"\n\"{name}\": .word 0\n")));
        string[] sources = arguments.IsFreestanding
            ? ["startup.c", "freestanding.c", "foreign.s"]
            : ["startup.c", "hosted.c", "streams.c", "foreign.s"];
        gcc.Run([.. Preferences, .. Requirements, .. RuntimeOptions, "-I", runtime.Headers, .. sources], runtime.Root);

        string linked = runtime.PathOf("linked.elf");
        CompilerOutput output = gcc.Run(
        [
            .. Options(runtime, arguments),
            "-x", "none", .. sources.Select(source => runtime.PathOf(Path.ChangeExtension(source, ".o"))),
            .. retargeter.Needs.Select(name => $"-Wl,--undefined={name}"),
            .. arguments.IsFreestanding ? [] : WrappedByStreams.Select(name => $"-Wl,--wrap={name}"),
            "-nostartfiles", "-T", runtime.PathOf("layout.ld"), "-Wl,--emit-relocs,--no-relax", "-o", linked,
        ]);
        RiscVImage image = File.Exists(linked)
            ? RiscVImage.Read(InputFile.ReadBytes(linked))
            : throw new InputException($"{output.Text}{output.Messages}With these options, gcc links no program.");
        LinkedProgram program = retargeter.Retarget(image);
        return new CompiledProgram(
            program, image, output.Messages + string.Concat(program.Warnings.Select(warning => warning + "\n")));
    }

    private static string[] Options(RuntimeFiles runtime, CompilerArguments arguments) =>
    [
        .. Preferences, "-g1", "-isystem", runtime.Headers, $"-ffile-prefix-map={runtime.Headers}=spear2",
        .. arguments.ForGcc, .. Requirements,
    ];
}
