using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using Spear2Emu.Cli.Help;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

[Parallelizable(ParallelScope.All)]
internal sealed partial class HelpTests
{
    // The lab serves until it is stopped; the tests of the installed tool start it.
    private static IEnumerable<string> EndingExamples =>
        Examples.All.Where(example => !example.StartsWith("lab", StringComparison.Ordinal));

    [Test]
    public void EveryHelpEndsWithExamplesOfItsCommand()
    {
        Queue<string> commands = new([""]);
        int seen = 0;
        for (; commands.TryDequeue(out string? command); seen++)
        {
            ProcessResult help = Processes.Spear2([.. CommandLineParser.SplitCommandLine(command), "--help"]);
            Assert.That(help.ExitCode, Is.Zero, command);
            Assert.That(help.Output, Does.Contain($"Examples:\n  spear2 {command}"), command);
            foreach (Match inner in Subcommand().Matches(help.Output.Split("Examples:")[0].Split("Commands:") is
                [_, string list] ? list : ""))
            {
                commands.Enqueue($"{command}{inner.Groups[1].Value} ");
            }
        }

        Assert.That(seen, Is.GreaterThan(20));
    }

    [Test]
    public void AnExampleRunsAndPrintsPlainText([ValueSource(nameof(EndingExamples))] string example)
    {
        if (example.Contains("program.c", StringComparison.Ordinal) || example.Split(' ')[0] == "make")
        {
            Processes.RequireTool("riscv64-unknown-elf-gcc");
        }

        using var directory = new TemporaryDirectory();
        directory.Write("trace.din", "0 10\n1 20\n");
        directory.Write("program.s", "ldli r1, 0\njmpi 0\n");
        directory.Write("exercise.toml", "[[check]]\nexpect-exit = 0\n");
        directory.Write("program.c", "int main(void) { return 0; }\n");
        if (example.StartsWith("merge", StringComparison.Ordinal))
        {
            directory.Spear2("sweep hello echo --shard 1/2 --json first.json");
            directory.Spear2("sweep hello echo --shard 2/2 --json second.json");
        }

        ProcessResult run = directory.Spear2(example);
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Assert.That((run.Output + run.Error).Where(letter => char.IsControl(letter) && letter is not ('\n' or '\t')),
            Is.Empty);
    }

    [Test]
    public void NoColorLeavesATerminalWithoutColour()
    {
        // Without a command the parser itself complains, which is the one message that has a colour.
        string Shown(string variable) => Processes.Run(
            Processes.RequireTool("script"), ["-qc", "exec \"$SPEAR2\"", "/dev/null"],
            environment: new Dictionary<string, string>
            {
                ["SPEAR2"] = Processes.Spear2Path,
                ["TERM"] = "xterm",
                [variable] = "1",
            }).Output;
        Assert.That(Shown("NO_COLOR"), Does.Contain("Usage:").And.Not.Match("\e\\[[0-9;]*m"));
    }

    [TestCase("spear2 sw", "sweep")]
    [TestCase("spear2 run merge", "mergesort")]
    [TestCase("spear2 run hello --eng", "--engine")]
    [TestCase("spear2 run hello --engine p", "pipeline")]
    [TestCase("spear2 run hello --machine spear2-ex", "spear2-external")]
    [TestCase("spear2 sweep hello --vary l2.trb.ent", "l2.trb.entries=")]
    [TestCase("spear2 replay tr", "trace.din")]
    public void BashCompletes(string line, string expected)
    {
        const string Script = """
            source <("$0" completion bash)
            COMP_LINE=$1 COMP_POINT=${#1} COMP_CWORD=$2
            _spear2 "$0" "${1##* }"
            echo "${COMPREPLY[@]}"
            """;
        using var directory = new TemporaryDirectory();
        directory.Write("trace.din", "");
        ProcessResult shell = Processes.Run(Processes.RequireTool("bash"),
            ["-c", Script, Processes.Spear2Path, line, $"{line.Count(' ')}"], directory: directory.Root);
        Assert.That((shell.Output.Trim(), shell.Error), Is.EqualTo((expected, "")));
    }

    [Test]
    public void FishCompletes()
    {
        using var home = new TemporaryDirectory();
        ProcessResult shell = Processes.Run(
            Processes.RequireTool("fish"),
            ["--no-config", "-c", "spear2 completion fish | source; complete -C 'spear2 run --machine spear2-ex'"],
            directory: home.Root,
            environment: new Dictionary<string, string>
            {
                ["HOME"] = home.Root,
                ["PATH"] =
                    $"{Path.GetDirectoryName(Processes.Spear2Path)}:{Environment.GetEnvironmentVariable("PATH")}",
            });
        Assert.That(shell.Output.Trim(), Is.EqualTo("spear2-external"), shell.Error);
    }

    [GeneratedRegex(@"^  ([a-z-]+) ", RegexOptions.Multiline)]
    private static partial Regex Subcommand();
}
