using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Spear2Emu.Benchmarks.Compare;

/// <summary>Builds what is to be compared in a scratch directory, and times it as whole processes.</summary>
/// <param name="runs">How many runs each median is taken from.</param>
internal sealed class Workshop(int runs) : IDisposable
{
    private readonly string _directory = Directory.CreateTempSubdirectory("spear2-compare").FullName;

    private double? _startUpSeconds;

    public static string Checkout { get; } = FindCheckout();

    /// <summary>The share of their full length at which programs run. A slow host can set it below 1.</summary>
    public static double Scale { get; } =
        double.TryParse(Environment.GetEnvironmentVariable("SPEAR2_BENCHMARK_SCALE"), out double scale) && scale > 0
            ? scale
            : 1;

    /// <summary>The published build, with precompiled code.</summary>
    public string Spear2 => field ??= Environment.GetEnvironmentVariable("SPEAR2_PUBLISHED") is { } published
        ? Path.Join(published, "spear2")
        : Publish(Path.Join(Checkout, "Cli"), "spear2");

    public string SamplePlugIn => field ??= BuildSamplePlugIn();

    public string EmptyProgram => field ??= PublishEmptyProgram();

    public static string[] ReferenceHierarchy { get; } =
        ["--machine", "spear2-external", .. Settings(ReferenceMachine.Settings)];

    public static string[] Settings(params string[] settings) =>
        [.. settings.SelectMany(setting => new[] { "--set", setting })];

    public static string? FindTool(string name) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(directory => Path.Join(directory, name)).FirstOrDefault(File.Exists);

    /// <returns>All that it printed.</returns>
    public static string Run(string[] command)
    {
        using Process process = Start(command);
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd() + error.Result;
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed:\n{output}");
    }

    /// <summary>The most memory that a command holds, in MB, from a run of its own.</summary>
    public static double PeakMegabytes(string[] command)
    {
        using Process process = Start(command);
        _ = process.StandardOutput.ReadToEndAsync();
        _ = process.StandardError.ReadToEndAsync();
        long peak = 0;
        try
        {
            for (; !process.WaitForExit(5); process.Refresh())
            {
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
        }
        catch (InvalidOperationException)
        {
            // It ended between the two calls.
        }

        process.WaitForExit();
        return process.ExitCode == 0
            ? peak / 1e6
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed.");
    }

    public string PathOf(string name) => Path.Join(_directory, name);

    /// <summary>
    /// The median seconds of each job. They take turns, so that a busy spell on the host slows them all.
    /// </summary>
    public double[] Time(params Action[] jobs)
    {
        List<double>[] seconds = Array.ConvertAll(jobs, _ => new List<double>());
        for (int run = 0; run < runs; run++)
        {
            foreach ((int index, Action job) in jobs.Index())
            {
                long start = Stopwatch.GetTimestamp();
                job();
                seconds[index].Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
        }

        return Array.ConvertAll(seconds, times => times.Order().ElementAt(runs / 2));
    }

    public double[] Time(params string[][] commands) =>
        Time(Array.ConvertAll(commands, command => (Action)(() => Run(command))));

    /// <summary>What a run of ours would have taken at its full length. Its start-up is not stretched.</summary>
    public double AtFullLength(double seconds)
    {
        _startUpSeconds ??= Enumerable.Range(0, 3).Min(_ => Time([[Spear2, "run", "hello"]])[0]);
        return _startUpSeconds.Value + ((seconds - _startUpSeconds.Value) / Scale);
    }

    public double InstructionsIn(string result)
    {
        using var json = JsonDocument.Parse(File.ReadAllText(PathOf(result)));
        return json.RootElement.GetProperty("instructions").GetDouble();
    }

    public void Dispose() => Directory.Delete(_directory, recursive: true);

    private static Process Start(string[] command) =>
        Process.Start(new ProcessStartInfo(
            command[0], command[1..])
        { RedirectStandardOutput = true, RedirectStandardError = true })!;

    private static string FindCheckout()
    {
        string directory = AppContext.BaseDirectory;
        while (!File.Exists(Path.Join(directory, "Spear2Emu.sln")))
        {
            directory = Path.GetDirectoryName(directory)
                ?? throw new InvalidOperationException("Run the comparison inside the checkout.");
        }

        return directory;
    }

    private string BuildSamplePlugIn()
    {
        Run(["dotnet", "build", Path.Join(Checkout, "samples", "Plugin"), "-c", "Release", "-o", PathOf("plug-in")]);
        return Directory.GetFiles(PathOf("plug-in"), "*Plugin.dll").Single();
    }

    private string PublishEmptyProgram()
    {
        string project = Directory.CreateDirectory(PathOf("empty-source")).FullName;
        File.WriteAllText(Path.Join(project, "Program.cs"), "return 0;\n");
        File.WriteAllText(Path.Join(project, "empty.csproj"), """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup>
            </Project>
            """);
        return Publish(project, "empty");
    }

    private string Publish(string project, string name)
    {
        string runtime =
            $"{(OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux")}-"
            + $"{RuntimeInformation.ProcessArchitecture}";
        Run(["dotnet", "publish", project, "-c", "Release", "-r", runtime.ToLowerInvariant(), "--self-contained",
            "false", "--disable-build-servers", "-o", PathOf(name)]);
        return Path.Join(PathOf(name), name);
    }
}
