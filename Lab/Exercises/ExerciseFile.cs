using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Tomlyn.Syntax;

namespace Spear2Emu.Lab.Exercises;

/// <summary>Reads an exercise from TOML. It opens no file, so that the page can send it any text.</summary>
internal static class ExerciseFile
{
    private const int Schema = 1;
    private const int MostLength = 1 << 20;

    // A JavaScript number holds this exactly, and no run gets that far.
    private const ulong EndOfRun = (1UL << 53) - 1;

    private static readonly string[] Views =
        ["Datapath", "Chart", "Cache", "Statistics", "Registers", "Memory", "Console", "Map", "Misses"];

    private static readonly string[] Keys =
    [
        "schema", "title", "text", "starter", "machine", "set", "compare-machine", "compare-set", "optimisation",
        "region", "max-cycles", "views",
    ];

    private static readonly Dictionary<string, string[]> TableKeys = new()
    {
        ["check"] =
            ["name", "points", "input", "args", "expect-exit", "expect-stdout", "metric", "at-most", "at-least"],
        ["step"] = ["text", "moves"],
        ["question"] = ["text", "answer", "choices", "explanation"],
    };

    /// <param name="path">Only for messages.</param>
    public static Exercise Parse(string text, string path)
    {
        if (text.Length > MostLength)
        {
            throw new InputException($"{path}: an exercise has at most {MostLength >> 20} MiB.");
        }

        DocumentSyntax document = TomlSettings.ParseDocument(text, path);
        List<FileSetting> settings = TomlSettings.Read(document.KeyValues, "", path);
        if (settings.Find(setting => setting.Key == "schema") is { Value: not (long)Schema } schema)
        {
            throw new InputException(
                $"{schema.Origin}: this version reads exercises with schema = {Schema}; "
                + "correct it, or upgrade spear2.");
        }

        var keys = new KeyReader(settings, path, Keys);
        ILookup<string, KeyReader> tables =
            document.Tables.ToLookup(table => TomlSettings.NameOf(table.Name!), table => Open(table, path));
        List<MachineRequest> machines = ReadMachines(keys);
        return new Exercise(keys.Text("title") ?? Path.GetFileNameWithoutExtension(path), machines)
        {
            Text = keys.Text("text") ?? "",
            Starter = ReadStarter(keys),
            Optimisation = ReadOptimisation(keys),
            Region = keys.Text("region"),
            MaxCycles = (ulong?)keys.WholeNumber("max-cycles", 1, (long)Bench.MostCycles) ?? Exercise.DefaultMaxCycles,
            Views = [.. keys.Words("views").Select(view => ReadView(view, keys))],
            Steps = [.. tables["step"].Select(step => ReadStep(step, machines.Count))],
            Questions = [.. tables["question"].Select(ReadQuestion)],
            Checks = [.. tables["check"].Select(ReadCheck)],
        };
    }

    private static KeyReader Open(TableSyntaxBase table, string path)
    {
        string origin = TomlSettings.OriginOf(table.Name!, path);
        if (table is not TableArraySyntax
            || !TableKeys.TryGetValue(TomlSettings.NameOf(table.Name!), out string[]? keys))
        {
            throw new InputException(
                $"{origin}: an exercise has only the tables [[check]], [[step]] and [[question]], in double brackets.");
        }

        return new KeyReader(TomlSettings.Read(table.Items, "", path), origin, keys);
    }

    private static List<MachineRequest> ReadMachines(KeyReader keys)
    {
        string preset = keys.Text("machine") ?? Presets.DefaultName;
        List<MachineRequest> machines = [ReadMachine(keys, preset, "")];
        if ((keys.Raw("compare-machine") ?? keys.Raw("compare-set")) is not null)
        {
            machines.Add(ReadMachine(keys, keys.Text("compare-machine") ?? preset, "compare-"));
        }

        return machines;
    }

    private static MachineRequest ReadMachine(KeyReader keys, string preset, string prefix)
    {
        var machine = new MachineRequest(preset, keys.Words($"{prefix}set"));
        try
        {
            MachineForm.Read(machine);
            return machine;
        }
        catch (InputException error)
        {
            string key = Presets.Find(preset) is null ? "machine" : "set";
            throw new InputException($"{keys.OriginOf(prefix + key)}: {error.Message}", error);
        }
    }

    // The page fetches it from beside the exercise, and must not be sent anywhere else.
    private static string? ReadStarter(KeyReader keys)
    {
        string? starter = keys.Text("starter");
        if (starter is not null && (LabPrograms.KindOf(starter) is null || starter.AsSpan().ContainsAny(@":\")
            || starter.Split('/').Any(part => part is "" or "..")))
        {
            throw keys.Wrong("starter", "a .s or .c file in the exercise's folder, or below it");
        }

        return starter;
    }

    private static string ReadOptimisation(KeyReader keys) => keys.Text("optimisation") switch
    {
        null => LabPrograms.DefaultOptimisation,
        string level when LabPrograms.Optimisations.Contains(level) => level,
        _ => throw keys.Wrong("optimisation", $"one of {string.Join(", ", LabPrograms.Optimisations)}"),
    };

    private static string ReadView(string name, KeyReader keys) =>
        Array.Find(Views, view => view.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"{keys.OriginOf("views")}: there is no view '{name}'.{Suggestion.WithChoices(name, Views)}");

    private static Step ReadStep(KeyReader keys, int machines) =>
        new(keys.RequiredText("text"), [.. keys.Words("moves").SelectMany(move => ReadMove(move, keys, machines))]);

    private static IEnumerable<StepMove> ReadMove(string move, KeyReader keys, int machines) => move.Split(' ') switch
    {
        ["cycle", string number] when ulong.TryParse(number, out ulong cycle) =>
            [new StepMove(Motion.Seek, Math.Min(cycle, EndOfRun))],
        ["end"] => [new StepMove(Motion.Seek, EndOfRun)],
        ["instruction"] => [new StepMove(Motion.Instruction)],
        ["line"] => [new StepMove(Motion.Line)],
        ["miss"] => [new StepMove(Motion.Miss)],
        ["write-back"] => [new StepMove(Motion.WriteBack)],
        ["flip", string place] =>
            Enumerable.Range(0, machines).Select(machine => new StepMove(Motion.Flip, Flip: place, Machine: machine)),
        _ => throw new InputException(
            $"{keys.OriginOf("moves")}: '{move}' is no move. Choose from: cycle N, instruction, line, miss, "
            + "write-back, end, flip PLACE."),
    };

    private static Question ReadQuestion(KeyReader keys)
    {
        string answer = keys.Raw("answer") is long or double ? $"{keys.Raw("answer")}" : keys.RequiredText("answer");
        string[] choices = keys.Words("choices");
        if (choices.Length > 0 && !choices.Contains(answer))
        {
            throw keys.Wrong("answer", "one of the choices");
        }

        return new Question(keys.RequiredText("text"), answer, choices, keys.Text("explanation") ?? "");
    }

    private static Check ReadCheck(KeyReader keys, int index)
    {
        string? metric = keys.Text("metric");
        var check = new Check(keys.Origin, keys.Text("name") ?? metric ?? $"check {index + 1}")
        {
            Points = keys.Number("points") ?? 1,
            Input = keys.Text("input") ?? "",
            Arguments = keys.Raw("args") is string line ? LabPrograms.SplitArguments(line) : keys.Words("args"),
            ExpectedExitCode = (uint?)keys.WholeNumber("expect-exit", int.MinValue, uint.MaxValue),
            ExpectedOutput = keys.Text("expect-stdout"),
            Metric = metric,
            AtMost = keys.Number("at-most"),
            AtLeast = keys.Number("at-least"),
        };
        string? problem = check switch
        {
            { Points: < 0 } => "cannot have negative points",
            { Metric: null } when (check.AtMost ?? check.AtLeast) is not null => "has a bound; add metric = \"...\"",
            { Metric: null, Expects: false } => "checks nothing; add expect-exit, expect-stdout or metric",
            { Metric: not null, AtMost: null, AtLeast: null } => "has a metric; add at-most or at-least",
            _ when check.AtLeast > check.AtMost => "can never pass; at-least is above at-most",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException($"{keys.Origin}: this check {problem}.");
        }

        return check;
    }
}
