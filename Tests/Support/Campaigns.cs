using Spear2Emu.Cli;
using Spear2Emu.Loader;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Tests.Support;

internal static class Campaigns
{
    /// <summary>A bundled program with its arguments, such as "hash 300".</summary>
    public static ProgramWorkload Workload(string commandLine)
    {
        string[] words = commandLine.Split(' ');
        ProgramImage image = ProgramResolver.Resolve(words[0], null, null);
        return new ProgramWorkload(commandLine, words, _ => image);
    }

    /// <summary>Injects into the default machine with some settings.</summary>
    public static CampaignSummary Run(string commandLine, string settings, CampaignPlan plan)
    {
        Campaign campaign =
            new CampaignSource(Workload(commandLine), new StudyOptions()).Plan(Runs.Machine(settings: settings), plan);
        campaign.Run();
        return new CampaignSummary(commandLine, "", campaign);
    }
}
