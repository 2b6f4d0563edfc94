using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Threads;

/// <summary>What a thread runs beside the first. It can be started any number of times.</summary>
internal abstract record ThreadSource(string Name);

/// <param name="Arguments">The program's command line, its name first.</param>
internal sealed record ProgramSource(
    string Name, IReadOnlyList<string> Arguments, Func<MachineDescription, ProgramImage> Build) : ThreadSource(Name)
{
    /// <summary>What it may read. What it writes stays in memory.</summary>
    public IHostFiles? Files { get; init; }
}

/// <param name="Steps">One without a kind is a sleep, of as many cycles as its address says.</param>
internal sealed record TraceSource(TraceFile Trace, List<TraceStep> Steps) : ThreadSource(Trace.Name)
{
    public bool HasPcs { get; init; } = true;
}
