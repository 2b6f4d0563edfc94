using System.Text.Json.Nodes;
using Spear2Emu.Common;
using Spear2Emu.Lab;
using Spear2Emu.Lab.Exercises;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

internal sealed class GradeTests
{
    private static readonly string Sum = Repository.PathOf("Tests", "Stored", "exercise-1", "sum.toml");

    private static string Starter => File.ReadAllText(Path.ChangeExtension(Sum, ".s"));

    [Test]
    public void AFolderIsMarkedAndNoSubmissionStopsTheRest()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("secret.s", "li r1, 55 | halt");
        directory.Write("in/notes.pdf", "");
        directory.Write("in/binary.s", [0x7f, 0, 1, 2]);
        (string File, string Text, int Points, string? Error)[] submissions =
        [
            ("ada/sum.s", Starter.Replace("b:", ".space 16\nb:"), 3, null),
            ("broken.s", "nop\nbeq r1, r2, x", 0, "broken.s:2:1: error: unknown instruction 'beq'"),
            ("endless.s", "1: nop | nop | jmpi 1b | nop | nop", 0, "within the limit of 100,000 cycles"),
            ("fault.s", "li r2, 1\nldw r1, r2", 0, "fault.s:2"),
            ("few-misses-but-wrong.s", "li r1, 54 | halt", 0, null),
            ("hides-its-misses.s", Starter.Replace("halt", "li r2, -412 | li r3, 1 | stw r3, r2 | halt"), 2, null),
            ("includes.s", ".include \"secret.s\"", 0, "cannot be included"),
            ("starter.s", Starter, 2, null),
        ];
        Array.ForEach(submissions, each => directory.Write($"in/{each.File}", each.Text));

        ProcessResult run = directory.Spear2($"grade \"{Sum}\" in =gone.s --json m.json --csv m.csv --max-cycles 1e5");

        Assert.That(run.ExitCode, Is.Zero, run.Error);
        Dictionary<string, JsonNode> marks = JsonNode.Parse(directory.Read("m.json"))!["submissions"]!.AsArray()
            .ToDictionary(each => (string)each!["file"]!, each => each!);
        foreach ((string file, _, int points, string? error) in submissions)
        {
            Assert.That((int)marks[$"in/{file}"]["points"]!, Is.EqualTo(points), file);
            Assert.That((string?)marks[$"in/{file}"]["error"], error is null ? Is.Null : Does.Contain(error), file);
        }

        Assert.That((string?)marks["in/binary.s"]["error"], Does.Contain("binary data"));
        Assert.That(run.Error, Does.Contain("10 marked, 1 with all points, 6 that did not").And.Contain("notes.pdf"));

        // Ten words of each array take 3 lines each; without the gap, every one of the 20 reads misses.
        Assert.That(
            directory.Read("m.csv"),
            Does.StartWith("file,points,max_points,error,1. right answer,2. caches.l1d.read_misses,2. value")
                .And.Contain("\nin/ada/sum.s,3,3,,2,1,6,").And.Contain("\nin/starter.s,2,3,,2,0,20,")
                .And.Contain("\n'=gone.s,0,3,'=gone.s: no such file."));
    }

    [Test]
    public void CIsRunWithEachChecksInputAndArguments()
    {
        Processes.RequireTool("riscv64-unknown-elf-gcc");
        using var directory = new TemporaryDirectory();
        directory.Write("add.toml", """
            region = "main"
            [[check]]
            input = "3"
            args = [4]
            expect-stdout = "7\n"
            [[check]]
            input = "10"
            args = "-2"
            expect-stdout = "8\n"
            points = 0.5
            """);
        const string Head = "#include <stdio.h>\n#include <stdlib.h>\nint main(int c, char **v) { int n; ";
        directory.Write("right.c", Head + "scanf(\"%d\", &n); printf(\"%d\\n\", n + atoi(v[1])); }");
        directory.Write("seven.c", Head + "puts(\"7\"); }");
        directory.Write("peeks.c", "#include \"right.c\"");

        ProcessResult run = directory.Spear2("grade add.toml right.c seven.c peeks.c");

        Assert.That(run.Error, Does.Match(@"right.c +1.5/1.5\n").And.Match(@"peeks.c +0/1.5 .*only include headers"));
        Assert.That(run.Error, Does.Match(@"seven.c +1/1.5 +its output differs .*""7\\n"" in place of ""8\\n"""));
    }

    [TestCase("schema = 2\nnew-key = 1", "x.toml:1: this version reads exercises with schema = 1")]
    [TestCase("titel = 'a'", "x.toml:1: unknown key 'titel' here. Did you mean 'title'?")]
    [TestCase("machine = 'mine.toml'", "x.toml:1: 'mine.toml' is no preset")]
    [TestCase("\nset = ['l1d.size=100']", "x.toml:2: ")]
    [TestCase("starter = '../a.s'", "x.toml:1: starter must be")]
    [TestCase("starter = 'http://a/a.s'", "x.toml:1: starter must be")]
    [TestCase("[check]\nexpect-exit = 1", "in double brackets")]
    [TestCase("[[check]]\nname = 'a'", "x.toml:1: this check checks nothing")]
    [TestCase("[[check]]\nmetric = 'cycles'", "add at-most or at-least")]
    [TestCase("[[check]]\nexpect-exit = 'a'", "x.toml:2: expect-exit must be a number")]
    [TestCase("[[check]]\nmetric = 'caches.l1d.read_mises'\nat-most = 1", "Did you mean 'caches.l1d.read_misses'?")]
    [TestCase("[[step]]\ntext = 'a'\nmoves = ['hop']", "x.toml:3: 'hop' is no move")]
    [TestCase("[[question]]\ntext = 'a'\nanswer = 3\nchoices = [1, 2]", "answer must be one of the choices")]
    public void AMistakeInAnExerciseNamesItsLine(string text, string message) => Assert.That(
        Assert.Throws<InputException>(() => _ = new Grader(ExerciseFile.Parse(text, "x.toml")))!.Message,
        Does.Contain(message));

    [Test]
    public void ADamagedExerciseIsAnsweredWithoutACrash() => Seeds.ForEach(200, random =>
    {
        string[] lessons = [.. Directory.GetFiles(Repository.PathOf("Lab", "Lessons"), "*.toml").Order()];
        var text = new System.Text.StringBuilder(File.ReadAllText(lessons[random.Next(lessons.Length)]));
        string[] pieces = ["[", "]", "*", "`", "|", "\n", "> ", "=", "-1", "\"", "![](", "<"];
        for (int damage = 0; damage < 2; damage++)
        {
            text.Insert(random.Next(text.Length), pieces[random.Next(pieces.Length)], 1 + (40 * random.Next(2)));
        }

        string request = new JsonObject { ["name"] = "x.toml", ["text"] = text.ToString() }.ToJsonString();
        Assert.That(new LabService().Call("exercise", request), Does.StartWith("{\"error").Or.StartWith("{\"title"));
    });
}
