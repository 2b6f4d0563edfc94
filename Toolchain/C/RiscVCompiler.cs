using System.ComponentModel;
using System.Diagnostics;
using Spear2Emu.Common;

namespace Spear2Emu.Toolchain.C;

/// <summary>What gcc printed.</summary>
internal sealed record CompilerOutput(string Text, string Messages);

/// <summary>A stock RISC-V gcc with picolibc.</summary>
internal sealed class RiscVCompiler(string path)
{
    /// <summary>The environment variable that names the compiler.</summary>
    public const string Setting = "SPEAR2_CC";

    private const string Specs = "picolibc.specs";
    private const string HowToInstall =
        "On Debian or Ubuntu: sudo apt install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf";

    private static readonly string[] UsualNames =
    [
        "riscv64-unknown-elf-gcc", "riscv32-unknown-elf-gcc", "riscv-none-elf-gcc", "riscv64-elf-gcc",
        "riscv32-elf-gcc",
    ];

    /// <summary>Kills a running gcc, after which <see cref="Run"/> throws OperationCanceledException.</summary>
    public CancellationToken Cancellation { get; set; }

    public static RiscVCompiler Find()
    {
        if (Environment.GetEnvironmentVariable(Setting) is { Length: > 0 } chosen)
        {
            return new RiscVCompiler(chosen);
        }

        string[] directories = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(
            Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        string extension = OperatingSystem.IsWindows() ? ".exe" : "";
        return new RiscVCompiler(
            UsualNames
                .SelectMany(name => directories.Select(directory => Path.Join(directory, name + extension)))
                .FirstOrDefault(File.Exists)
            ?? throw new InputException($"Compiling C needs a RISC-V gcc with picolibc, but PATH has none of "
                + $"{string.Join(", ", UsualNames)}.\n{HowToInstall}\nOr set {Setting} to the compiler's path."));
    }

    /// <summary>When gcc fails, its messages become the InputException's.</summary>
    public CompilerOutput Run(IEnumerable<string> arguments, string? directory = null)
    {
        // A relative path must not change its meaning with the directory.
        string program = Path.GetFileName(path) == path ? path : Path.GetFullPath(path);
        var start = new ProcessStartInfo(program, ["-march=rv32em", "-mabi=ilp32e", $"--specs={Specs}", .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = directory,
        };
        try
        {
            using Process gcc = Process.Start(start)!;
            using CancellationTokenRegistration kill = Cancellation.Register(() => gcc.Kill(entireProcessTree: true));
            Task<string> text = gcc.StandardOutput.ReadToEndAsync(CancellationToken.None);
            string messages = gcc.StandardError.ReadToEnd();
            gcc.WaitForExit();
            Cancellation.ThrowIfCancellationRequested();
            return gcc.ExitCode == 0
                ? new CompilerOutput(text.Result, messages)
                : throw Failure(messages.TrimEnd(), gcc.ExitCode);
        }
        catch (Win32Exception error)
        {
            throw new InputException(
                $"{path}: cannot start this compiler; correct or unset {Setting}.\n{HowToInstall}", error);
        }
    }

    private InputException Failure(string messages, int exitCode) => new(messages switch
    {
        "" => $"{path} failed with exit status {exitCode}, and gave no reason.",
        _ when messages.Contains(Specs, StringComparison.Ordinal) =>
            $"{messages}\n{path} has no picolibc. {HowToInstall}",
        _ => messages,
    });
}
