using System.CommandLine.Parsing;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Spear2Emu.Tests.Support;

internal sealed record ProcessResult(int ExitCode, string Output, string Error);

/// <summary>Runs the built <c>spear2</c> and outside tools as a user would.</summary>
/// <remarks>
/// Nothing here has a time limit, since a loaded host would miss it. test.sh stops a test that never ends.
/// </remarks>
internal static class Processes
{
    /// <summary>That of the tests' own build, unless test.sh has published one, which starts sooner.</summary>
    public static string Spear2Path { get; } = Path.Join(
        Environment.GetEnvironmentVariable("SPEAR2_PUBLISHED") ?? AppContext.BaseDirectory,
        OperatingSystem.IsWindows() ? "spear2.exe" : "spear2");

    public static ProcessResult Spear2(params string[] arguments) => Run(Spear2Path, arguments);

    public static ProcessResult Spear2In(TemporaryDirectory directory, string line) =>
        Run(Spear2Path, CommandLineParser.SplitCommandLine(line), directory: directory.Root);

    /// <summary>The path of a tool on PATH. Skips the test, visibly, when it is not installed.</summary>
    public static string RequireTool(string name)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Append("/usr/sbin")
            .Select(directory => Path.Join(directory, name))
            .FirstOrDefault(File.Exists);
        if (path is null)
        {
            Assert.Ignore($"{name} is not installed; ./test.sh installs it.");
        }

        return path;
    }

    public static ProcessResult Run(
        string program, IEnumerable<string> arguments, string input = "", string? directory = null,
        IReadOnlyDictionary<string, string>? environment = null)
    {
        using Process process = Start(program, arguments, directory, environment);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        try
        {
            process.StandardInput.Write(input);
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // The program ended without reading its input, which is its right.
        }

        process.WaitForExit();
        return new ProcessResult(process.ExitCode, output.Result, error.Result);
    }

    /// <param name="environment">Is added to this process's.</param>
    public static Process Start(
        string program, IEnumerable<string> arguments, string? directory = null,
        IReadOnlyDictionary<string, string>? environment = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = directory,
        };
        foreach ((string name, string value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static void WaitUntil(Func<bool> condition, string what)
    {
        // If the wait never ends, the log of the stopped run says for what.
        TestContext.Progress.WriteLine($"Waiting until {what}.");
        while (!condition())
        {
            Thread.Sleep(20);
        }
    }
}
