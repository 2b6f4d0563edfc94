using Spear2Emu.Common;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Toolchain.C;

/// <summary>The streams and the POSIX calls, where their cost or their answer is not the host's.</summary>
internal sealed class CLibraryTests
{
    private const int Bytes = 65536;

    [TestCase("endian_macro", 0, "", "")]
    [TestCase("errno_decl", 0, "", "")]
    [TestCase("net_headers", 0, "", "")]
    [TestCase("posix_gaps", -1, "", "")]
    [TestCase("long_double", 0, "2.5 7\n", "")]
    [TestCase("short_read", 0, "read 9\n", "")]
    [TestCase("stderr_mix", 0, "data from a.out\n", "diagnostic\n")]
    public void A_small_program_has_its_right_outcome(string name, int exitCode, string output, string errors) =>
        Assert.That(
            CPrograms.Run(CPrograms.Case(name), input: "ab\ncdefgh"),
            Is.EqualTo(new Behaviour(exitCode, output, errors)));

    [Test]
    public void Positions_handlers_and_the_last_flush_do_not_depend_on_the_library_version()
    {
        using var directory = new TemporaryDirectory();

        Assert.That(
            CPrograms.Run(CPrograms.Case("library_versions"), directory: directory.Root).Output,
            Is.EqualTo("n=12 tell=2\nnext=a\n[bc\n][last]tell0=0 tell2=2\n1 0 1.414 1099511627776\nclock 1\nbye dtor"));
        Assert.That(directory.Read("u.txt"), Is.EqualTo("unflushed"));
    }

    [Test]
    public void A_store_through_a_null_pointer_is_reported_as_the_compilers_trap() => Assert.That(
        Simulation.Run(CPrograms.Machine(), CPrograms.Case("null_store"), new RunOptions()).Fault?.ToString(),
        Does.Match("^the compiler put a trap here, as it does for a null pointer.*null_store.c:2"));

    [Test]
    public void One_large_fread_costs_at_most_8_instructions_a_byte()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("z.bin", new byte[Bytes]);

        Behaviour behaviour = CPrograms.Run(
            CPrograms.Case("fread_cost"), CPrograms.Machine(), out RunResult result, directory: directory.Root);

        Assert.That(behaviour.ExitCode, Is.Zero);
        Assert.That(result.Instructions, Is.InRange(Bytes / 4, 8 * Bytes));
    }

    // The figures include the loop around the call. An odd size or address rules out whole words.
    [TestCase("fread(block, 1, 16, in)", 16, 8)]
    [TestCase("fread(block + 1, 1, 4093, in)", 4093, 8)]
    [TestCase("fread(block + 1, 1, 129, in)", 129, 8)]
    [TestCase("fread(block, 2, 160, stdin)", 320, 8)]
    [TestCase("fwrite(block, 1, 16, out)", 16, 8)]
    [TestCase("fwrite(block + 1, 1, 129, out)", 129, 8)]
    [TestCase("fwrite(block + 1, 1, 4093, out)", 4093, 8)]
    [TestCase("fwrite(block, 2, 160, stdout)", 320, 8)]
    [TestCase("getc(in)", 1, 35)]
    [TestCase("getchar()", 1, 35)]
    [TestCase("putc(10, out)", 1, 35)]
    [TestCase("putchar(10)", 1, 35)]
    public void A_transfer_costs_few_instructions_a_byte(string call, int bytesPerCall, int most)
    {
        using var directory = new TemporaryDirectory();
        string lines = new('\n', Bytes);
        directory.Write("in", lines);
        int calls = Bytes / bytesPerCall;
        ProgramImage program = CPrograms.BuildText($$"""
            #include <spear2.h>
            #include <stdio.h>
            _Alignas(4) char block[4096];
            int main(void)
            {
                FILE *in = fopen("in", "r"), *out = fopen("out", "w");
                spear2_region_begin();
                for (int i = 0; i < {{calls}}; i++)
                    {{call}};
                spear2_region_end();
                return feof(in) || feof(stdin) || ferror(out);
            }
            """);

        Behaviour behaviour =
            CPrograms.Run(program, CPrograms.Machine(), out RunResult result, input: lines, directory: directory.Root);

        double cost = (double)result.Instructions / (calls * bytesPerCall);
        TestContext.Out.WriteLine($"{call}: {cost:F1} instructions a byte");
        Assert.That(behaviour.ExitCode, Is.Zero);
        Assert.That(cost, Is.InRange(1, most));
    }

    [Test]
    public void Every_way_to_read_redirected_input_gives_every_byte()
    {
        byte[] input = new byte[20_000];
        new Random(1).NextBytes(input);
        var console = new BufferConsole(input);
        ProgramImage program = CPrograms.BuildText("""
            #include <stdio.h>
            #include <unistd.h>
            static char block[9000];
            int main(void)
            {
                int first = read(0, block, 5000), byte;
                write(1, block, first);
                int second = fread(block + 1, 1, 8193, stdin);
                fwrite(block + 1, 1, second, stdout);
                while ((byte = getchar()) != EOF)
                    putchar(byte);
                return first + second;
            }
            """);

        RunResult result = Simulation.Run(CPrograms.Machine(), program, new RunOptions { Console = console });

        Assert.That(console.Output, Is.EqualTo(input));
        Assert.That(result.ExitCode, Is.EqualTo(5000 + 8193));
    }

    [Test]
    public void A_terminal_gives_what_has_been_typed()
    {
        var terminal = new Terminal("...ab\n...c\n...");
        ProgramImage program = CPrograms.BuildText("""
            #include <stdio.h>
            #include <unistd.h>
            int main(void)
            {
                char text[64];
                int first = read(0, text, sizeof text), letter = getchar();
                return 1000 * first + letter;
            }
            """);

        Assert.That(
            Simulation.Run(CPrograms.Machine(), program, new RunOptions { Console = terminal }).ExitCode,
            Is.EqualTo(3000 + 'c'));
    }

    [Test]
    public void Waiting_for_a_line_after_the_end_of_input_ends_the_run() => Assert.That(
        Simulation.Run(
            CPrograms.Machine(),
            CPrograms.BuildText("#include <stdio.h>\nint main(void) { while (getchar() != 10); }"),
            new RunOptions { MaxCycles = 10_000_000 }).Fault?.Cause,
        Does.Contain("after the end of input"));

    [Test]
    public void Calls_without_meaning_fail_with_ENOSYS_and_sleep_takes_no_cycles()
    {
        var console = new BufferConsole();
        ProgramImage program = CPrograms.BuildText("""
            #include <dirent.h>
            #include <err.h>
            #include <errno.h>
            #include <stdio.h>
            #include <stdlib.h>
            #include <sys/mman.h>
            #include <sys/socket.h>
            #include <sys/stat.h>
            #include <time.h>
            #include <unistd.h>
            #include <utime.h>
            #define FAILS(call, value) errno = 0, putchar((call) == (value) && errno == ENOSYS ? '.' : 'X')
            int main(void)
            {
                FAILS(fchmod(1, 0), -1), FAILS(utime("x", 0), -1), FAILS(fork(), -1), FAILS(alarm(1), 0);
                FAILS(system("ls"), -1), FAILS(opendir("."), NULL), FAILS(socket(AF_INET, SOCK_DGRAM, 0), -1);
                FAILS(mmap(0, 1, PROT_READ, MAP_PRIVATE, 3, 0), MAP_FAILED);
                sleep(3600);
                setenv("NAME", "value", 1);
                printf(" %d %s", (int)time(NULL), getenv("NAME"));
                errno = ENOENT;
                err(3, "input %d", 1);
            }
            """, "-Wall", "-Werror");

        RunResult result =
            Simulation.Run(CPrograms.Machine(), program, new RunOptions { Console = console, Argv0 = "bin/tool" });

        Assert.That(console.Output, Is.EqualTo("........ 3600 value"u8.ToArray()));
        Assert.That(console.Errors, Is.EqualTo("tool: input 1: No such file or directory\n"u8.ToArray()));
        Assert.That(result.ExitCode, Is.EqualTo(3));
        Assert.That(result.Cycles, Is.LessThan(100_000));
    }

    [Test]
    public void A_program_may_have_its_own_getline_and_its_own_streams()
    {
        ProgramImage program = CPrograms.BuildText("""
            #include <stdio.h>
            int getline(char line[], int limit) { return limit; }
            static int shout(char letter, FILE *stream) { return putc(letter ^ 32, stderr); }
            static FILE loud = FDEV_SETUP_STREAM(shout, NULL, NULL, _FDEV_SETUP_WRITE);
            FILE *const stdout = &loud;
            int main(void) { printf("%x", getline(NULL, 0xABC)); }
            """);

        Assert.That(CPrograms.Run(program), Is.EqualTo(new Behaviour(0, "", "ABC")));
    }

    [Test]
    public void Wide_character_streams_are_refused() => Assert.That(
        () => CPrograms.BuildText("#include <wchar.h>\nint main(void) { wprintf(L\"x\"); }"),
        Throws.TypeOf<InputException>().With.Message.Contain("wide-character streams are not supported"));

    [TestCase("Multiply", "word = word * word + 12345")]
    [TestCase("Divide", "wide = 0xFFFFFFFFFFFFull / (wide % 9 + 3)")]
    [TestCase("SoftFloat", "real += i")]
    [TestCase("InputOutput", "printf(\"%u %f\", word, real)")]
    public void A_profile_shows_the_kind_of_routine_that_a_loop_lives_in(string kind, string statement)
    {
        ProgramImage program = CPrograms.BuildText($$"""
            #include <stdio.h>
            volatile unsigned word = 77777;
            volatile unsigned long long wide;
            volatile double real = 0.1;
            int main(void) { for (int i = 0; i < 300; i++) {{statement}}; }
            """);
        using var simulation = new Simulation(CPrograms.Machine(), program, new RunOptions());
        var profiler = new Profiler(simulation.Machine, program.Symbols);
        simulation.Machine.Observe(profiler);
        simulation.Run();

        var shares = new RoutineShares(profiler.Functions);

        Assert.That(shares, Has.Property(kind).InRange(0.6, 1.0), shares.ToString());
        Assert.That(shares.Total, Is.LessThan(1));
    }

    /// <summary>Each dot is one look at the input while nothing has been typed.</summary>
    private sealed class Terminal(string keys) : IConsole
    {
        private int _position;

        public int Peek()
        {
            if (keys[_position] != '.')
            {
                return keys[_position];
            }

            _position++;
            return IConsole.NothingYet;
        }

        public void Take() => _position++;

        public void Write(byte value) => Assert.Fail("The program prints nothing.");
    }
}
