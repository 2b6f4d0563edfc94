using System.Text.Json.Nodes;

namespace Spear2Emu.Tests.Support;

/// <summary>
/// Two small C programs with input files, a header and expected output, and the suite that lists them.
/// </summary>
internal static class ExampleSuite
{
    public const string Text = """
        schema = 1
        flags = ["-O2", "-Iinclude"]

        [[program]]
        name = "sum"
        sources = ["sum/*.c"]
        args = ["z.bin"]
        dir = "sum"
        region = "add_up"
        expect-stdout = "sum/expected.txt"

        [[program]]
        name = "upper"
        sources = ["upper.c"]
        argv0 = "shout"
        stdin = "words.txt"
        dir = "."
        expect-files = { "out.txt" = "loud.txt" }
        expect-exit = 7
        """;

    /// <summary>Writes it as s/suite.toml, so that its paths are not those of the working directory.</summary>
    public static TemporaryDirectory Create()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        var directory = new TemporaryDirectory();
        directory.Write("s/suite.toml", Text);
        directory.Write("s/include/weight.h", "#define WEIGHT 1\n");
        directory.Write("s/sum/add.c", """
            #include <stdio.h>
            #include <weight.h>
            unsigned add_up(FILE *file)
            {
                unsigned sum = 0;
                for (int byte; (byte = getc(file)) != EOF;)
                    sum += byte * WEIGHT;
                return sum;
            }
            """);
        directory.Write("s/sum/main.c", """
            #include <stdio.h>
            unsigned add_up(FILE *file);
            int main(int argc, char **argv)
            {
                FILE *file = fopen(argv[argc - 1], "rb");
                return printf(file ? "%u\n" : "no input\n", file ? add_up(file) : 0) < 0;
            }
            """);

        // Twelve times the bytes 0 to 255, which add up to 32,640.
        directory.Write("s/sum/z.bin", [.. Enumerable.Range(0, 12 * 256).Select(i => (byte)i)]);
        directory.Write("s/sum/expected.txt", "391680\n");
        directory.Write("s/upper.c", """
            #include <ctype.h>
            #include <stdio.h>
            int main(int argc, char **argv)
            {
                FILE *out = fopen("./out.txt", "w");
                fputs(argv[0], out);
                for (int letter; (letter = getchar()) != EOF;)
                    putc(toupper(letter), out);
                return fclose(out) + 7;
            }
            """);
        directory.Write("s/words.txt", " a cache\n");
        directory.Write("s/loud.txt", "shout A CACHE\n");
        return directory;
    }

    public static JsonNode Json(this TemporaryDirectory directory, string name) =>
        JsonNode.Parse(directory.Read(name))!;

    /// <summary>Runs a command that must end with a status.</summary>
    /// <returns>What it printed on standard error.</returns>
    public static string Expect(this TemporaryDirectory directory, int status, string line)
    {
        ProcessResult run = directory.Spear2(line);
        Assert.That(run.ExitCode, Is.EqualTo(status), $"spear2 {line}\n{run.Error}");
        return run.Error;
    }
}
