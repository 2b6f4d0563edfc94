using System.CommandLine;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Cli.Terminal;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Models.Protection;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Cli.Commands;

internal static class ProtectionCommand
{
    private const int DefaultFaults = 2000;

    public static Command Create()
    {
        Option<ulong?> faults = CountOption.Create(
            "--faults",
            $"Each array of a scheme gets its share of N faults, but at least N/4. [default: {DefaultFaults}]");
        Option<ulong?> burst = CountOption.Create("--burst", "Flips N adjacent bits each time. [default: 1]");
        Option<ulong?> seed = CountOption.Create("--seed", "Decides the faults, and nothing else. [default: 1]");
        return new ModelCommand(input => Rank(input, new CampaignPlan(
            ProtectionScheme.CacheName, input.Count(faults, 1, CampaignPlan.MaxFaults) ?? DefaultFaults,
            input.Parsed.GetValue(seed) ?? 1, input.Count(burst, 1, Fault.MaxBurst) ?? 1)))
        {
            TakesOneProgram = true,
            BringsMachines = true,
        }.Create(
            "protection",
            $"Rank schemes that protect the L1D, by injection. The machine is '{Presets.UnprotectedName}' by default.",
            faults, burst, seed);
    }

    private static ModelReport Rank(ModelInput input, CampaignPlan plan)
    {
        if (input.Options is { WarmUpInstructions: > 0, MeasuredOnly: false }
            && input.Workloads[0] is not ProgramWorkload { Region: not null })
        {
            throw new InputException(
                "--warmup has no effect here, as faults strike the whole run; remove it, or add --measured-only.");
        }

        // A scheme's keys come after --set, which may have switched the machine's own protection off.
        MachineLoader loader = input.MachineOptions.CreateLoader(input.Parsed);
        string[] own = input.Parsed.GetValue(input.MachineOptions.Set) ?? [];
        var line = new ProgressLine();
        try
        {
            return ProtectionReport.Of(new ProtectionRanking(
                input.Workloads[0],
                settings => loader.Load(input.MachineName ?? Presets.UnprotectedName, [.. own, .. settings]),
                plan, input.Options with { Progress = null }, line.Show));
        }
        finally
        {
            line.Clear();
        }
    }
}
