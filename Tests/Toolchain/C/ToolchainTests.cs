using System.Runtime.Versioning;
using System.Text.Json.Nodes;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Toolchain.C;

/// <summary>The command line around the compiler: Makefiles, the cache, and compilers that fall short.</summary>
[UnsupportedOSPlatform("windows")]
internal sealed class ToolchainTests
{
    private const string Hello = "#include <stdio.h>\nint main(void) { puts(\"hello\"); fputs(\"oops\", stderr); }";

    [Test]
    public void Make_builds_a_Makefile_that_names_the_hosts_tools()
    {
        CPrograms.RequireCompiler();
        Processes.RequireTool("make");
        using var directory = new TemporaryDirectory();
        directory.Write("part.c", "#include <stdio.h>\nvoid part(void) { printf(\"%d\\n\", 6 * 7); }");
        directory.Write("main.c", "void part(void);\nint main(void) { part(); }");
        directory.Write("Makefile", """
            answer: main.c libpart.a ; gcc -static -O4 -s main.c -L. -lpart && mv a.out $@ && strip $@
            libpart.a: part.o ; ar rc $@ $< && ranlib $@
            part.o: part.c ; cc -MD -c $<
            -include part.d
            """);

        ProcessResult make = directory.Spear2("make -s");

        Assert.That(make.ExitCode, Is.Zero, make.Error);
        Assert.That(directory.Spear2("run answer").Output, Is.EqualTo("42\n"));
        Assert.That(directory.Spear2("make -q answer").ExitCode, Is.Zero, "the headers in part.d still exist");
        Assert.That(directory.Spear2("make absent").ExitCode, Is.EqualTo(2));
    }

    [Test]
    public void Run_keeps_standard_error_apart_and_reports_the_routine_shares()
    {
        CPrograms.RequireCompiler();
        using var directory = new TemporaryDirectory();
        directory.Write("hello.c", Hello);

        ProcessResult run = directory.Spear2("run hello.c --profile --json r.json");

        JsonNode shares = JsonNode.Parse(directory.Read("r.json"))!["routine_shares"]!;
        Assert.That(run.Output, Is.EqualTo("hello\n"));
        Assert.That(
            run.Error, Does.StartWith("oops\nhello.c on").And.Contain($"I/O {100 * (double)shares["io"]!:F1}%"));
        Assert.That((double)shares["io"]!, Is.InRange(0.3, 0.99));
    }

    [Test]
    public void A_build_is_the_same_without_a_cache()
    {
        CPrograms.RequireCompiler();
        using var directory = new TemporaryDirectory();
        directory.Write("hello.c", Hello);
        string notADirectory = directory.Write("file", "");

        directory.Spear2("cc hello.c -o cached.elf");
        ProcessResult build = Spear2(directory, "XDG_CACHE_HOME", notADirectory, "cc hello.c -o fresh.elf");

        Assert.That(build, Is.EqualTo(new ProcessResult(0, "", "")));
        Assert.That(
            File.ReadAllBytes(directory.PathOf("fresh.elf")),
            Is.EqualTo(File.ReadAllBytes(directory.PathOf("cached.elf"))));
    }

    [Test]
    public void Nostdlib_needs_no_picolibc()
    {
        using var directory = new TemporaryDirectory();
        string gcc = CompilerThatFails(directory, "*picolibc.specs*", "cannot read spec file 'picolibc.specs'");
        directory.Write("hello.c", Hello);
        directory.Write("bare.c", "#include <spear2.h>\n#include <stdio.h>\nint main(void) { putchar('!'); }");

        Assert.That(
            Spear2(directory, "SPEAR2_CC", gcc, "cc -O2 -nostdlib bare.c"), Is.EqualTo(new ProcessResult(0, "", "")));
        Assert.That(directory.Spear2("run bare.elf").Output, Is.EqualTo("!"));
        Assert.That(Spear2(directory, "SPEAR2_CC", gcc, "cc hello.c").Error, Does.Contain("has no picolibc"));
    }

    [TestCase("*-march=rv32em*", "cc1: error: bad value for -march", "does not compile for RV32E")]
    [TestCase("*streams.c*", "streams.c:1:1: error: unknown type", "cannot compile the C runtime")]
    [TestCase("*layout.ld*", "ld: cannot find -lc: No such file", "has no libraries for rv32em")]
    public void An_unsupported_compiler_gets_one_sentence(string failsFor, string message, string expected)
    {
        using var directory = new TemporaryDirectory();
        string gcc = CompilerThatFails(directory, failsFor, message);
        directory.Write("hello.c", Hello);

        ProcessResult build = Spear2(directory, "SPEAR2_CC", gcc, "cc hello.c");

        Assert.That(build.ExitCode, Is.EqualTo(2));
        Assert.That(build.Error, Does.Match($"^.*{expected}: use a RISC-V gcc .*\\.\n$"));
    }

    /// <summary>The real compiler, except for command lines that match a shell pattern.</summary>
    private static string CompilerThatFails(TemporaryDirectory directory, string pattern, string message)
    {
        string path = directory.Write("gcc", $"""
            #!/bin/sh
            case "$*" in {pattern}) echo "{message}" >&2; exit 1 ;; esac
            exec '{CPrograms.RequireCompiler()}' "$@"
            """);
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        return path;
    }

    /// <summary>Runs with one more environment variable, and a cache of its own unless that is the variable.</summary>
    private static ProcessResult Spear2(TemporaryDirectory directory, string variable, string value, string line)
    {
        var environment = new Dictionary<string, string> { ["XDG_CACHE_HOME"] = directory.PathOf("cache") };
        environment[variable] = value;
        return Processes.Run(
            Processes.Spear2Path, line.Split(' '), directory: directory.Root, environment: environment);
    }
}
