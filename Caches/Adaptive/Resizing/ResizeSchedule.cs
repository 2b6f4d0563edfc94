using Spear2Emu.Caches.Energy;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Caches.Adaptive.Resizing;

/// <summary>The configurations that a run is to have, each from a count of instructions on.</summary>
[Shared]
internal sealed class ResizeSchedule
{
    private readonly Table _findings = [];

    /// <summary>What the settings alone decide.</summary>
    public ResizeSchedule(ResizeSettings settings)
    {
        Steps = [.. (settings.ScheduleAt ?? []).Select(start => (ulong)start).Zip(settings.Schedule ?? [])];
        Steps.InsertRange(0, Steps is [(0, _), ..] ? [] : [(0, settings.Config)]);
    }

    /// <param name="log">Takes each interval's inputs and decision.</param>
    public ResizeSchedule(ResizeSettings settings, ResizeProfile profile, EnergySettings prices, DecisionLog log)
    {
        var planner = new ResizePlanner(profile.Intervals, prices, settings.Tau);
        double scheduledNj = 0;
        foreach (ProfiledInterval interval in profile.Intervals)
        {
            BankConfig? current = Steps.Count > 0 ? Steps[^1].Config : null;
            BankConfig config =
                settings.Policy == ResizePolicy.BestStatic ? planner.BestStatic : planner.Choose(interval, current);
            Steps.AddRange(config == current ? [] : [(interval.Start, config)]);
            double[] energies = interval.Energies(prices);
            scheduledNj += energies[(int)config];
            log.Add(new Table
            {
                ["instruction"] = interval.Start,
                ["references"] = interval.References,
                ["misses"] = interval.Misses,
                ["energies_nj"] = energies,
                ["next"] = BankLayout.Of(config).Name,
            });
        }

        _findings["best_static"] = BankLayout.Of(planner.BestStatic).Name;
        _findings["profile_nj"] = new Table
        {
            ["base"] = planner.WholeRunNj[(int)BankConfig.WholeFourWay],
            ["best_static"] = planner.WholeRunNj[(int)planner.BestStatic],
            ["schedule"] = scheduledNj,
        };
        _findings["schedule"] = Steps.Select(step => BankLayout.Of(step.Config).Name).ToArray();
        _findings["schedule_at"] = Steps.Select(step => step.Start).ToArray();
    }

    /// <summary>The first starts at 0.</summary>
    public List<(ulong Start, BankConfig Config)> Steps { get; } = [];

    public void Report(Table metrics)
    {
        foreach ((string name, object value) in _findings)
        {
            metrics[name] = value;
        }
    }
}
