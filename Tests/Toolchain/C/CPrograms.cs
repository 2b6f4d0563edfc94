using System.Text;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain.C;

namespace Spear2Emu.Tests.Toolchain.C;

/// <summary>All that a user sees of a run.</summary>
internal sealed record Behaviour(int ExitCode, string Output, string Errors = "");

/// <summary>Builds and runs C programs, for SPEAR2 and for the host.</summary>
internal static class CPrograms
{
    public static IEnumerable<string> Bundled =>
        Directory.GetFiles(Repository.PathOf("programs"), "*.c")
            .Select(path => Path.GetFileNameWithoutExtension(path))
            .Order();

    /// <summary>test.sh runs these tests once more with another Debian release's compiler.</summary>
    public static string RequireCompiler() =>
        Environment.GetEnvironmentVariable(RiscVCompiler.Setting) ?? Processes.RequireTool("riscv64-unknown-elf-gcc");

    public static CompiledProgram Build(params string[] words) =>
        new CCompiler(new RiscVCompiler(RequireCompiler())).Build(new CompilerArguments(words));

    public static ProgramImage BuildText(string source, params string[] options)
    {
        using var directory = new TemporaryDirectory();
        return Build([directory.Write("test.c", source), "-O2", .. options]).Program.ToImage();
    }

    public static ProgramImage Case(string name) =>
        Build(Repository.PathOf("Tests", "Toolchain", "C", "Cases", $"{name}.c"), "-O2").Program.ToImage();

    public static MachineDescription Machine(string preset = "spear2-internal", string settings = "") =>
        Runs.Machine(preset, settings);

    public static Behaviour Run(
        ProgramImage program, string[]? arguments = null, string input = "", string? directory = null) =>
        Run(program, Machine(), out _, arguments, input, directory);

    public static Behaviour Run(
        ProgramImage program,
        MachineDescription machine,
        out RunResult result,
        string[]? arguments = null,
        string input = "",
        string? directory = null)
    {
        var console = new BufferConsole(Encoding.UTF8.GetBytes(input));
        var options = new RunOptions
        {
            Console = console,
            Arguments = ["test", .. arguments ?? []],
            Files = directory is null ? null : new GrantedDirectory(directory),
            MaxCycles = 1_000_000_000,
        };
        result = Simulation.Run(machine, program, options);
        string output = Encoding.UTF8.GetString([.. console.Output]);
        Assert.That(result.Stop, Is.EqualTo(StopReason.Halt), $"{result.Fault}\n{output}");
        return new Behaviour((int)result.ExitCode, output, Encoding.UTF8.GetString([.. console.Errors]));
    }

    /// <summary>Builds with the host's gcc into the directory, which is also where the program runs.</summary>
    public static Behaviour RunOnHost(
        string source, TemporaryDirectory directory, string[]? arguments = null, string input = "")
    {
        string executable = directory.PathOf("host");
        if (!File.Exists(executable))
        {
            ProcessResult build =
                Processes.Run(Processes.RequireTool("gcc"), [source, "-O1", "-fsigned-char", "-lm", "-o", executable]);
            Assert.That(build.ExitCode, Is.Zero, build.Error);
        }

        ProcessResult run = Processes.Run(executable, arguments ?? [], input, directory.Root);
        Assert.That(run.Output, Is.Not.Empty);
        return new Behaviour(run.ExitCode, run.Output, run.Error);
    }
}
