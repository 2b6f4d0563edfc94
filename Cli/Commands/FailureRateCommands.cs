using System.CommandLine;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Cli.Reports;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Studies.Models;

namespace Spear2Emu.Cli.Commands;

/// <summary>The models that give soft-error rates at real upset rates.</summary>
internal static class FailureRateCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new ModelCommand(input => FailureRateReports.OfParma(Run(Parma.Name, input)))
        {
            DefaultPrograms = BundledPrograms.Benchmarks,
            BringsMachines = true,
        }.Create(Parma.Name, "SDC and DUE rates of an L2 under each code, for single-bit upsets (Suh et al.)."),
        new ModelCommand(input => FailureRateReports.OfMacau(Run(Macau.Name, input)))
        {
            DefaultPrograms = [],
            BringsMachines = true,
        }.Create(Macau.Name, "A word's MTTF under multi-bit upsets and scrubbing; with programs, FITs (Suh et al.)."),
    ];

    /// <summary>By default on the preset of the model's name. A machine without the model gets it on l2.</summary>
    private static FailureRateStudy Run(string model, ModelInput input)
    {
        string name = input.MachineName ?? model;
        MachineDescription machine = input.Load(name, []);
        if (FailureRateStudy.CacheWith(model, machine) is null)
        {
            machine = input.Load(name, [$"{machine.Cache("l2").Name}.{model}=on"]);
        }

        if (FailureRateStudy.CacheWith(model, machine) is null)
        {
            throw new InputException($"analyze {model} needs {model} on a cache; do not switch it off.");
        }

        // Building the caches checks the model's keys, also where no program will run.
        _ = new Hierarchy(machine.Hierarchy, machine.Seed, new CounterBank());
        return new FailureRateStudy(model, machine, input.Workloads, input.Options);
    }
}
