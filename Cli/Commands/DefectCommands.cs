using System.CommandLine;
using System.Globalization;
using Spear2Emu.Caches.Defects;
using Spear2Emu.Caches.Description;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Studies.Models.Defects;
using Spear2Emu.Studies.Models.Recycling;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Cli.Commands;

/// <summary>The models of chips that come out faulty or slow.</summary>
internal static class DefectCommands
{
    private const int DefaultMaps = 1000;
    private const int DefaultChips = 200;

    public static IEnumerable<Command> Create() => [Faults(), Emr(), Interplay(), Recycle()];

    private static Command Faults()
    {
        var survey = new SurveyOptions();
        return new ModelCommand(
            input => DefectReports.Of(new BlockFaultAnalysis(survey.Run(input, BlockFaultAnalysis.Settle))))
        {
            TakesOneProgram = true,
        }.Create(
            "faults", "Mean and worst cost of a few faulty blocks (Pour and Hill).", survey.Cache, survey.Simulate);
    }

    private static Command Emr()
    {
        var survey = new SurveyOptions();
        Option<ulong?> maps =
            CountOption.Create("--maps", $"Random fault maps to compare the model with. [default: {DefaultMaps}]");
        return new ModelCommand(input =>
        {
            int count = input.Count(maps, 1, 1_000_000) ?? DefaultMaps;
            return DefectReports.Of(new EmrAnalysis(survey.Run(input, EmrAnalysis.Settle), count));
        })
        {
            TakesOneProgram = true,
        }.Create(
            "emr",
            "Expected miss ratio and yield for a probability of cell failure (Sánchez et al.).",
            survey.Cache,
            survey.Simulate,
            maps);
    }

    private static Command Interplay()
    {
        var defaults = new InterplayOptions();
        Option<string> Limit(string name, string description, double value) =>
            new(name) { Description = $"{description} [default: {value}]", HelpName = "SHARE" };

        Option<InterplayFormula> formula =
            WordOption.Create<InterplayFormula>("--formula", "How to predict. [default: paper]");
        Option<string> degradation =
            Limit("--degradation-limit", "The slowdown that makes a field return.", defaults.DegradationLimit);
        Option<string> error =
            Limit("--error-limit", "The error up to which a prediction counts as right.", defaults.ErrorLimit);
        var validate =
            new Option<bool>("--validate") { Description = "Also simulates every configuration, and shows the error." };
        return new ModelCommand(input =>
        {
            var choices = new InterplayOptions(
                input.Parsed.GetValue(formula),
                Share(input, degradation) ?? defaults.DegradationLimit,
                Share(input, error) ?? defaults.ErrorLimit,
                input.Parsed.GetValue(validate));
            return InterplayReport.Of(new InterplayAnalysis(input.Workloads, input.Machine, choices, input.Options));
        }).Create(
            "interplay",
            "Slowdown of every combination of disabled ways, from a few runs (Nikolaou et al.).",
            formula,
            degradation,
            error,
            validate);
    }

    private static Command Recycle()
    {
        Option<ulong?> chips = CountOption.Create("--chips", $"How many chips to make. [default: {DefaultChips}]");
        return new ModelCommand(input => RecycleReport.Of(
            new RecycleAnalysis(
                input.Workloads, input.Machine, input.Count(chips, 1, 100_000) ?? DefaultChips, input.Options)))
        {
            DefaultPrograms = [],
        }.Create("recycle", "What clock skew and donor stages gain under process variation (Tiwari et al.).", chips);
    }

    private static double? Share(ModelInput input, Option<string> option) =>
        input.Parsed.GetValue(option) is not { } text ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double share)
            && share is >= 0 and <= 1000
            ? share
        : throw new InputException($"{option.Name} takes a share such as 0.05, not '{text}'.");

    private sealed class SurveyOptions
    {
        public Option<string> Cache { get; } = new Option<string>("--cache")
        {
            Description = "The cache to study; by default the one that has faults, or else the L1 for data.",
        }.AcceptOnlyFromAmong([.. HierarchyDescription.CacheNames]);

        public Option<ulong?> Simulate { get; } = CountOption.Create(
            "--simulate",
            "Also simulates N fault maps, for their cycles; by default 20 where the model does not hold.");

        public CacheSurvey Run(ModelInput input, Func<DefectSettings, DefectSettings> settle) => new(
            input.Workloads[0],
            input.Machine,
            input.Parsed.GetValue(Cache),
            settle,
            input.Count(Simulate, 0, SweepGrid.MaxMachines),
            input.Options);
    }
}
