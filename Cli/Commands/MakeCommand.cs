using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.Versioning;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Toolchain.C;

namespace Spear2Emu.Cli.Commands;

/// <summary>Runs make with stand-ins first on PATH, for Makefiles that name the host's tools outright.</summary>
internal static class MakeCommand
{
    public static Command Create()
    {
        var words = new Argument<string[]>("TARGETS-AND-OPTIONS") { Description = "Passed on to make." };
        var command = new Command("make", "Run make so that gcc and cc build for SPEAR2, and strip does nothing.")
        {
            words,
        };
        command.SetAction(parsed => Run(parsed.GetValue(words) ?? []));
        return command;
    }

    private static int Run(string[] words)
    {
        if (OperatingSystem.IsWindows())
        {
            throw new InputException("'spear2 make' needs a Unix shell; use make CC=\"spear2 cc\" instead.");
        }

        RiscVCompiler gcc = RiscVCompiler.Find();
        DirectoryInfo tools = Directory.CreateTempSubdirectory("spear2-make-");
        try
        {
            WriteStandIns(tools.FullName, gcc);
            var start = new ProcessStartInfo("make", words);
            start.Environment["PATH"] = $"{tools.FullName}:{Environment.GetEnvironmentVariable("PATH")}";

            // Ctrl-C reaches make too. We wait for it, so that the stand-ins outlive it and are then removed.
            using var interruption = new Interruption();
            using Process make = Process.Start(start)!;
            make.WaitForExit();
            return interruption.Token.IsCancellationRequested ? ExitStatus.Interrupted : make.ExitCode;
        }
        catch (Win32Exception error)
        {
            throw new InputException("Cannot start make. On Debian or Ubuntu: sudo apt install make", error);
        }
        finally
        {
            tools.Delete(recursive: true);
        }
    }

    [UnsupportedOSPlatform("windows")]
    private static void WriteStandIns(string directory, RiscVCompiler gcc)
    {
        // Without -o, a Makefile expects gcc's own name for the program.
        string cc = $"exec {string.Join(' ', ShellWords.Self.Select(ShellWords.Quote))} cc";
        string compile = $"""
            for word; do case $word in -o* | -c | -E | -M | -MM | -v) {cc} -- "$@" ;; esac; done
            {cc} -- -o a.out "$@"
            """;
        Write("gcc", compile);
        Write("cc", compile);

        // Profiles and regions need the symbols, which cost a run nothing.
        Write("strip", "exit 0");
        foreach (string tool in (string[])["ar", "ranlib"])
        {
            if (gcc.Sibling(tool) is { } path)
            {
                Write(tool, $"exec {ShellWords.Quote(path)} \"$@\"");
            }
        }

        void Write(string name, string script)
        {
            string path = Path.Join(directory, name);
            OutputFile.WriteAll(path, $"#!/bin/sh\n{script}\n");
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }
    }
}
