using Spear2Emu.Common;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Toolchain.C;

internal sealed class CcCommandTests
{
    [Test]
    public void Objects_and_sources_link_under_gccs_usual_options()
    {
        CPrograms.RequireCompiler();
        using var directory = new TemporaryDirectory();
        directory.Write("my headers/base.h", "#define BASE 40\n");
        directory.Write("part.c", "#include <base.h>\nint part(void) { int unused; return BASE + EXTRA; }\n");
        directory.Write("whole.c", "#include <stdio.h>\nint part(void);\nint main() { printf(\"%d\\n\", part()); }");

        Assert.That(
            Spear2(directory, "cc", "-E", "part.c", "-I", "my headers", "-DEXTRA=2").Output,
            Does.Contain("40 + 2"));
        Assert.That(
            Spear2(directory, "cc", "-c", "-Wall", "part.c", "-Imy headers", "-D", "EXTRA=2").Error,
            Does.Contain("unused variable"));
        Assert.That(
            Spear2(directory, "cc", "-std=c11", "-g", "whole.c", "part.o", "-lm"),
            Is.EqualTo(new ProcessResult(0, "", "")));
        Assert.That(Spear2(directory, "run", "whole.elf").Output, Is.EqualTo("42\n"));
        Assert.That(Spear2(directory, "cc", "whole.c", "-o", "./whole.c").Error, Does.Contain("also an input"));
    }

    [Test]
    public void Run_compiles_a_C_file_and_passes_on_arguments_and_a_directory()
    {
        CPrograms.RequireCompiler();
        using var directory = new TemporaryDirectory();
        directory.Write("data/in.txt", "hello");
        directory.Write("show.c", """
            #include <stdio.h>
            int main(int argc, char **argv)
            {
                char text[9];
                FILE *file = fopen(argv[1], "r");
                return !file || puts(fgets(text, 9, file)) < 0;
            }
            """);

        Assert.That(Spear2(directory, "run", "show.c", "--dir", "data", "in.txt").Output, Is.EqualTo("hello\n"));
        Assert.That(Spear2(directory, "run", "show.c", "in.txt").Error, Does.Contain("--dir"));
        Assert.That(Spear2(directory, "run", "show.c", "--dir", "absent").ExitCode, Is.EqualTo(2));
    }

    [TestCase("PATH=/nonexistent", "apt install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf")]
    [TestCase("SPEAR2_CC=/nonexistent/gcc", "/nonexistent/gcc: cannot start")]
    public void A_missing_compiler_is_explained(string setting, string expected)
    {
        ProcessResult result =
            Processes.Run("env", ["-u", "SPEAR2_CC", setting, Processes.Spear2Path, "cc", "bench.c"]);

        Assert.That(result.ExitCode, Is.EqualTo(2));
        Assert.That(result.Error, Does.Contain(expected));
    }

    [TestCase("int main(void) { return 1 +; }", @"test.c:1:\d+: error: expected expression")]
    [TestCase("int f(void); int main(void) { return f(); }", "undefined reference to .f'")]
    [TestCase("int main(void) {\n__asm__(\"ecall\"); }", "test.c:2: in function 'main': cannot retarget ecall")]
    [TestCase("int main(void) { __asm__(\".word 0xc0002573\"); }", "function 'main'.*CSR.*0xc0002573")]
    [TestCase("int main(void) { __asm__(\"mv a0, gp\"); }", "function 'main'.*gp or tp")]
    [TestCase("__attribute__((interrupt)) void h() {} void *p = h; int main() { return !p; }", "'h'.*on_interrupt")]
    [TestCase("int main(void) { return *(volatile int *)main; }", "cannot read or write code")]
    [TestCase("void (*volatile p)(); int main(int n) { void f() { n++; } p = f; p(); return n; }", "trampoline")]
    [TestCase("char large[300 << 20]; int main(int n, char **v) { return large[n]; }", "static variables smaller")]
    public void What_cannot_be_built_is_refused_by_name(string source, string pattern) =>
        Assert.That(() => CPrograms.BuildText(source), Throws.TypeOf<InputException>().With.Message.Match(pattern));

    [TestCase("-S a.c", "spear2 disasm")]
    [TestCase("-march=native a.c", "always SPEAR2")]
    [TestCase("a.cpp", "not C++")]
    [TestCase("-c a.s", "name it when linking")]
    [TestCase("a.c -o", "a value must follow")]
    [TestCase("-O2", "Name the files")]
    [TestCase("absent.c", "absent.c: No such file")]
    public void A_command_line_that_cannot_work_is_refused(string words, string expected) =>
        Assert.That(
            () => CPrograms.Build(words.Split(' ')),
            Throws.TypeOf<InputException>().With.Message.Contain(expected));

    private static ProcessResult Spear2(TemporaryDirectory directory, params string[] words) =>
        Processes.Run(Processes.Spear2Path, words, directory: directory.Root);
}
