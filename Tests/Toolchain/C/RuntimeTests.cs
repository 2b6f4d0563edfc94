using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Toolchain.C;

/// <summary>What only SPEAR2 offers, so that no host build can give the expected values.</summary>
internal sealed class RuntimeTests
{
    [Test]
    public void C_and_assembly_share_functions_and_variables([Values("-O0", "-O2", "-mcmodel=medany")] string option)
    {
        using var directory = new TemporaryDirectory();
        string assembly = directory.Write("part.s", """
                    .global apply, table, hook, seventh
                    .data
            table:  .int 10, 20, 30
            hook:   .int triple
                    .text
            apply:  push r14, r10           ; triple(x) + y + offset
                    mov r10, r2
                    call triple
                    add r1, r10
                    la r2, offset
                    ldw r2, r2
                    add r1, r2
                    pop r10, r14
                    rts
            seventh: ldfpz r1, 0
                    rts
            """);
        ProgramImage program = CPrograms.BuildText("""
            #include <stdio.h>
            extern int table[], (*hook)(int), apply(int, int), seventh(int, int, int, int, int, int, int);
            int offset = 1000, *last = &table[2], (*pointer)(int, int) = apply;
            int triple(int x) { return 3 * x; }
            __attribute__((noinline)) int tail(int x) { return apply(x, x); }
            int main(int argc, char **argv)
            {
                table[1] += 2;
                printf("%d %d %d %d %d", apply(1, 20), pointer(2, 0), tail(5), hook(4), seventh(1, 2, 3, 4, 5, 6, 7));
                printf(" %d %d %d", table[argc], *last, pointer == apply);
            }
            """, assembly, option);

        Assert.That(CPrograms.Run(program), Is.EqualTo(new Behaviour(0, "1023 1006 1020 12 7 22 30 1")));
    }

    [Test]
    public void Interrupt_handlers_in_C_leave_the_interrupted_computation_intact()
    {
        ProgramImage program = CPrograms.BuildText("""
            #include <spear2.h>
            #include <stdio.h>
            struct state { unsigned a, b, c, d; } other = {1, 2, 3, 4};
            static volatile unsigned ticks;
            __attribute__((noipa)) void stir(struct state *s)
            {
                s->b += s->c * s->d, s->c ^= s->b / (s->a | 1), s->d += 77777;
            }
            static void tick(void) { stir(&other); spear2_timer_start(60 + ++ticks % 41); }
            static unsigned work(void)
            {
                struct state s = {5, 6, 7, 8};
                for (int i = 0; i < 300; i++) stir(&s);
                return s.b + s.c;
            }
            int main(void)
            {
                unsigned calm = work();
                spear2_on_interrupt(SPEAR2_LINE_TIMER, tick);
                spear2_timer_start(1000);
                spear2_sleep();
                unsigned after_sleep = ticks, disturbed = work();
                spear2_on_interrupt(SPEAR2_LINE_TIMER, NULL);
                unsigned all = ticks;
                work();
                printf("%d %d %d %d", after_sleep > 0, calm == disturbed, all > 500, ticks == all);
            }
            """);

        Assert.That(CPrograms.Run(program), Is.EqualTo(new Behaviour(0, "1 1 1 1")));
    }

    [Test]
    public void Marks_bound_the_statistics_and_clock_counts_microseconds_at_50_MHz()
    {
        ProgramImage program = CPrograms.BuildText("""
            #include <spear2.h>
            #include <time.h>
            int main(void)
            {
                struct timespec now;
                clock_t spent, start = clock();
                spear2_region_begin();
                __asm__ volatile(".rept 5000\nnop\n.endr");
                spear2_region_end();
                spent = clock() - start;
                clock_gettime(CLOCK_MONOTONIC, &now);
                return now.tv_sec == 0 && now.tv_nsec / 10000 == 10 ? spent : 0;
            }
            """, "-Wall", "-Wextra", "-Werror", "-std=gnu89", "-pedantic");

        Assert.That(CPrograms.Run(program, CPrograms.Machine(), out RunResult result).ExitCode, Is.InRange(100, 101));
        Assert.That(result.Instructions, Is.InRange(5000, 5005));
    }

    [TestCase("256KiB", 3)]
    [TestCase("16MiB", 239)]
    public void The_heap_ends_a_sixteenth_below_the_top_of_any_memory(string size, int blocks)
    {
        ProgramImage program = CPrograms.BuildText("""
            #include <stdlib.h>
            void *volatile block;
            int main(void) { int count = 0; while ((block = malloc(65536))) count++; return count; }
            """);

        Assert.That(
            CPrograms.Run(program, CPrograms.Machine("spear2-internal", $"memory.data-size={size}"), out _).ExitCode,
            Is.EqualTo(blocks));
    }

    [Test]
    public void A_failed_assertion_explains_itself_and_exits_as_a_shell_reports_abort()
    {
        Behaviour behaviour =
            CPrograms.Run(CPrograms.BuildText("#include <assert.h>\nint main(int n, char **v) { assert(n == 5); }"));

        Assert.That(behaviour.ExitCode, Is.EqualTo(134));
        Assert.That(behaviour.Errors, Does.Contain("n == 5"));
    }

    [TestCase("return 7 / (n - 1);", "integer division by zero, at PC")]
    [TestCase("\n\n__builtin_trap();", "test.c:3")]
    public void A_fault_names_its_cause_or_its_source_line(string body, string expected)
    {
        RunResult result = Simulation.Run(
            CPrograms.Machine(), CPrograms.BuildText($"int main(int n, char **v) {{ {body} }}"), new RunOptions());

        Assert.That(result.Fault?.ToString(), Does.Contain(expected));
    }

    [Test]
    public void No_name_leads_out_of_the_granted_directory()
    {
        using var directory = new TemporaryDirectory();
        string secret = directory.Write("secret", "outside");
        string granted = Path.GetDirectoryName(directory.Write("granted/inner", "inside"))!;
        directory.Write("granted/below/file", "inside");
        directory.Write("granted-too/file", "outside");
        File.CreateSymbolicLink(Path.Join(granted, "link"), secret);
        File.CreateSymbolicLink(Path.Join(granted, "dangling"), directory.PathOf("new"));
        Directory.CreateSymbolicLink(Path.Join(granted, "up"), directory.Root);
        ProgramImage program = CPrograms.BuildText("""
            #include <errno.h>
            #include <stdio.h>
            static void show(int failed) { putchar(!failed ? '+' : errno == EACCES ? '-' : '?'); }
            int main(int argc, char **argv)
            {
                show(!fopen(argv[1], "r"));
                show(!fopen(argv[1], "a"));
                if (argc > 2) show(remove(argv[1])), show(rename("inner", argv[1])), show(rename(argv[1], "taken"));
            }
            """);

        string[] outside =
        [
            "../secret", "below/../../secret", secret, "link", "dangling", "up/secret", "../granted-too/file", "..",
            "below",
        ];
        Assert.That(
            outside.Select(name => CPrograms.Run(program, [name, "all"], directory: granted).Output),
            Is.All.EqualTo("-----"));
        Assert.That(CPrograms.Run(program, ["below/.././below/file"], directory: granted).Output, Is.EqualTo("++"));
        Assert.That(CPrograms.Run(program, ["inner"]).Output, Is.EqualTo("--"));
        Assert.That(File.ReadAllText(secret), Is.EqualTo("outside"));
        Assert.That(directory.PathOf("new"), Does.Not.Exist);
    }

    [Test]
    public void File_errors_reach_errno()
    {
        using var directory = new TemporaryDirectory();
        ProgramImage program = CPrograms.BuildText("""
            #include <errno.h>
            #include <fcntl.h>
            #include <stdio.h>
            #include <string.h>
            #include <unistd.h>
            #define FAILS(call, error) putchar((call) == -1 && errno == (error) ? '.' : 'X')
            static char large[9000];
            int main(void)
            {
                int file = open("f", O_WRONLY | O_CREAT), count = 1;
                FAILS(read(file, large, 1), EBADF);
                FAILS(open("f", O_WRONLY | O_CREAT | O_EXCL), EEXIST);
                FAILS(open("missing/f", O_WRONLY | O_CREAT), ENOENT);
                FAILS(lseek(file, -1, SEEK_SET), EINVAL);
                FAILS(unlink("f"), EBUSY);
                FAILS(close(99), EBADF);
                FAILS(open(memset(large, 'x', sizeof large - 1), O_RDONLY), EINVAL);
                printf(" %d", write(file, large, sizeof large));
                printf(" %d", read(open("f", O_RDONLY), large, sizeof large + 5));
                while (open("f", O_RDONLY) >= 0) count++;
                printf(" %d %d", count + 1, errno == EMFILE);
            }
            """);

        Assert.That(CPrograms.Run(program, directory: directory.Root).Output, Is.EqualTo("....... 9000 9000 32 1"));
    }
}
