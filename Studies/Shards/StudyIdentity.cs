using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies.Faults;
using Spear2Emu.Studies.Sweeps;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Shards;

/// <summary>What the shards of one study have in common. The parts are apart so that a refusal can name one.</summary>
/// <param name="Programs">A digest of their names, contents, arguments and input; likewise the machines.</param>
internal sealed record StudyIdentity(string Command, string Programs, string Machines, string Seed, string Options)
{
    public static StudyIdentity OfSweep(IEnumerable<Workload> workloads, SweepGrid grid, StudyOptions options) => new(
        "sweep",
        Digest([
            .. workloads.SelectMany(workload => ContentOf(workload, grid).Concat(SettingOf(workload))),
            .. options.Threads.SelectMany(thread => ContentOf(thread, grid))]),
        Digest(grid.Points.SelectMany(point => (byte[][])
            [Encoding.UTF8.GetBytes(point.Label), TableJson.Serialize(point.Machine.Describe())])),
        Seed: "",
        $"classify={options.Classify} warmup={options.WarmUpInstructions} max-cycles={options.MaxCycles} "
        + $"flush-at-end={options.FlushAtEnd}{(options.MeasuredOnly ? " measured-only" : "")}");

    public static StudyIdentity OfCampaigns(
        IEnumerable<Workload> workloads, SweepGrid grid, StudyOptions options, IReadOnlyList<Campaign> campaigns)
    {
        StudyIdentity common = OfSweep(workloads, grid, options);
        IEnumerable<string> plans = campaigns.Select(each => each.Plan).DistinctBy(plan => plan.Target)
            .Select(plan => $"target={plan.Target} faults={plan.Faults} burst={plan.Burst}");

        // What a program has read from files shows only in what it does.
        return common with
        {
            Command = "inject",
            Programs = Digest([Encoding.UTF8.GetBytes(
                common.Programs + string.Concat(campaigns.Select(each => each.Golden.Ending.Behaviour).Distinct()))]),
            Seed = $"{campaigns[0].Plan.Seed}",
            Options = string.Join(' ', [common.Options, .. plans]),
        };
    }

    /// <summary>Completes "they are shards of ...". Null if they are of one study.</summary>
    public string? DifferenceFrom(StudyIdentity other) =>
        Command != other.Command ? $"different commands, {Command} and {other.Command}"
        : Programs != other.Programs ? "different programs, arguments or input"
        : Machines != other.Machines ? "different machines"
        : Seed != other.Seed ? $"different seeds, {Seed} and {other.Seed}"
        : Options != other.Options
            ? $"different options ({string.Join(' ', Options.Split(' ').Except(other.Options.Split(' ')))} against "
                + $"{string.Join(' ', other.Options.Split(' ').Except(Options.Split(' ')))})"
        : null;

    private static string Digest(IEnumerable<byte[]> parts) =>
        Convert.ToHexStringLower(SHA256.HashData([.. parts.SelectMany(SHA256.HashData)]));

    /// <summary>A program's input, and whatever else a workload has besides its content.</summary>
    private static IEnumerable<byte[]> SettingOf(Workload workload)
    {
        var program = workload as ProgramWorkload;
        yield return program?.Input ?? [];

        if (workload is { IsFromSuite: false } && program is null or { Region: null, Argv0: null, Directory: null })
        {
            // The name has the arguments. Such a workload keeps the digest that earlier releases gave it.
            yield break;
        }

        IEnumerable<string> arguments = program?.Arguments.Skip(1) ?? [];
        Expectation expected = program?.Expected ?? new Expectation();
        string settings = $"{workload.WarmUpInstructions}\0{program?.MaxCycles}\0{program?.Region}\0{program?.Argv0}\0"
            + $"{program?.Directory is not null}\0{expected.ExitCode}";

        yield return Encoding.UTF8.GetBytes(string.Join('\0', [settings, .. arguments]));
        yield return expected.Output?.Content ?? [];
        foreach ((string name, ExpectedFile file) in expected.Files)
        {
            yield return [.. Encoding.UTF8.GetBytes(name), 0, .. file.Content];
        }
    }

    private static IEnumerable<byte[]> ContentOf(ThreadSource thread, SweepGrid grid) => ContentOf(
        thread is ProgramSource program
            ? new ProgramWorkload(program.Name, program.Arguments, program.Build)
            : new TraceWorkload(((TraceSource)thread).Trace),
        grid);

    private static IEnumerable<byte[]> ContentOf(Workload workload, SweepGrid grid)
    {
        byte[] name = Encoding.UTF8.GetBytes(workload.Name);
        if (workload is ProgramWorkload program)
        {
            ProgramImage image = program.BuildForAny(grid.Points.Select(point => point.Machine));
            return [name, .. image.Code.Select(code => MemoryMarshal.AsBytes(code.Words.AsSpan()).ToArray()),
                .. image.Data.Select(data => data.Content)];
        }

        TraceFile trace = ((TraceWorkload)workload).Trace;
        if (!trace.IsFile)
        {
            throw new InputException(
                $"{workload.Name}: a shard or a resumed sweep reads the trace anew, so save it in a file.");
        }

        // The same bytes are another trace if they are read in another way.
        using Stream file = InputFile.Open(trace.Name);
        return [[.. name, .. Encoding.UTF8.GetBytes(trace.Reading.Options)], SHA256.HashData(file)];
    }
}
