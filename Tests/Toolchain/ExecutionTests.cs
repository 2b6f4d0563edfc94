using Spear2Emu.Cli;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;

namespace Spear2Emu.Tests.Toolchain;

/// <summary>What the assembler makes does the right thing when it runs.</summary>
internal sealed class ExecutionTests
{
    [TestCase("hello", "", "Hello, SPEAR2!\n")]
    [TestCase("echo", "grüß\ndich", "grüß\ndich")]
    [TestCase("echo", "", "")]
    [TestCase("ticks", "", "tick 1\ntick 2\ntick 3\ntick 4\ntick 5\n")]
    [TestCase("primes16", "", "1229 primes below 10000\n")]
    public void BundledProgramsPrintTheirResults(string name, string input, string expected)
    {
        (RunResult result, string output) = Run(ProgramResolver.Resolve(name, null, null), input);
        Assert.That((result.Stop, result.ExitCode, output), Is.EqualTo((StopReason.Halt, 0u, expected)));
    }

    [Test]
    public void TheSortIsRightAndLongEvenWithoutStalls()
    {
        (RunResult result, string output) = Run(ProgramResolver.Resolve("sort", null, null));
        Assert.That((result.Stop, result.ExitCode), Is.EqualTo((StopReason.Halt, 0u)));
        Assert.That(output, Does.EndWith("all in order\n"));
        Assert.That(result.Cycles, Is.InRange(50_000_000, 120_000_000));
    }

    [Test]
    public void TheSortNoticesAWrongResult()
    {
        string source = File.ReadAllText(Repository.PathOf("programs", "sort.s"))
            .Replace("cmpu_gt r7, r6", "cmpu_lt r7, r6")
            .Replace(".include \"console.inc\"", File.ReadAllText(Repository.PathOf("programs", "console.inc")));
        Assert.That(Run(Assembler.Assemble(source)).Result.ExitCode, Is.EqualTo(1));
    }

    [Test]
    public void PseudoInstructionsWorkAcrossLongDistances([Values(16, 32)] int width)
    {
        const string Source = """
            main:   push r14
                    li r2, -30000 | li r3, 30042
                    push r2, r3 | pop r4, r5
                    cmpi_eq r4, 0
                    jmpi_ct wrong
                    jmpi_cf far
            back:   pop r14
                    rts
            wrong:  halt
                    .skip 70000
            far:    call sum
                    jmpi back
            sum:    mov r0, r4 | add r0, r5
                    rts
            """;
        Assert.That(Run(Assembler.Assemble(Source, width)).Result.ExitCode, Is.EqualTo(42));
    }

    private static (RunResult Result, string Output) Run(ProgramImage program, string input = "") =>
        Runs.Execute(program, input, machine: Runs.Machine("spear2-internal", $"core.width={program.Width}"));
}
