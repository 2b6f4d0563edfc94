using System.CommandLine;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Cli.Commands;

internal static class SmtCommand
{
    private static readonly string[] Policies = ["fixed", "amat", "hamat"];

    public static Command Create()
    {
        var baseline = new Option<string>("--baseline")
        {
            Description = "The machine to compare with; --set does not change it. [default: the preset's own]",
            HelpName = "PRESET|FILE",
        };
        return new ModelCommand(input => Compare(input, input.Parsed.GetValue(baseline)))
        {
            TakesOneProgram = true,
            BringsMachines = true,
            TakesThreads = true,
        }.Create(
            "smt",
            $"Each thread's speedup under AMAT and HAMAT (Lopez et al.). The machine is '{SmtPresets.ScaledName}' by "
            + "default.",
            baseline);
    }

    private static ModelReport Compare(ModelInput input, string? baseline)
    {
        string machine = input.MachineName ?? SmtPresets.ScaledName;
        baseline ??= SmtPresets.BaselineOf(machine)
            ?? throw new InputException($"{machine} has no baseline of its own; name one with --baseline.");
        if (Array.Find(input.Parsed.GetValue(input.MachineOptions.Set) ?? [], IsPolicy) is { } setting)
        {
            throw new InputException($"--set {setting}: every policy is tried here; remove it.");
        }

        var comparison = new SmtComparison(
            input.Workloads[0], input.MachineOptions.CreateLoader(input.Parsed).Load(baseline),
            Array.ConvertAll(Policies, policy => (policy, input.Load(machine, [$"l1d.accounting.policy={policy}"]))),
            input.Options);
        var report = new ModelReport(
            $"Accounting caches: {machine} against {baseline}", comparison.Warnings, comparison.RanToTheEnd,
            comparison.Describe, () => comparison.Rows.Select(row => row.Describe()));
        report.Tables.Add(("Speedup of each thread", new Grid(
            TextColumns: 1,
            ["policy", .. comparison.Threads, "harmonic mean", "mean A ways"],
            [
                .. comparison.Rows.Select(row => (string[])
                [
                    row.Policy, .. row.Speedups.Append(row.HarmonicSpeedup).Select(speedup => $"{speedup:F3}"),
                    $"{row.MeanAWays:F2}",
                ]),
            ])));
        report.Notes.Add("A speedup is the baseline's cycles until the thread ends, in the same mix, over ours.");
        return report with { Scores = report.ScoresOfRows(row => (string)row["policy"], "harmonic_speedup") };
    }

    // A later --set would take the place of the policy that a row is named for.
    private static bool IsPolicy(string setting) => setting.Split('=')[0].Trim().ToLowerInvariant()
        is "l1d.accounting.policy" or "l1d.accounting" or "l1d";
}
