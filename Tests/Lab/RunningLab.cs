using System.Diagnostics;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

/// <summary>A <c>spear2 lab</c> of the tests' own.</summary>
internal sealed class RunningLab : ILabHost
{
    private readonly Process _process;

    public RunningLab(params string[] exercises)
    {
        _process = Processes.Start(Processes.Spear2Path, ["lab", "--port", "0", .. exercises]);
        string? address = _process.StandardOutput.ReadLine();
        Address = new Uri(address ?? throw new InvalidOperationException(_process.StandardError.ReadToEnd()));
        _process.BeginErrorReadLine();
    }

    public Uri Address { get; }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }
}
