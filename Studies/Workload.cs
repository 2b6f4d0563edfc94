using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Studies;

/// <summary>A program or a trace.</summary>
/// <param name="Name">As the user wrote it.</param>
internal abstract record Workload(string Name);

/// <param name="Arguments">The program's command line, its name first.</param>
/// <param name="Build">Gives the image for a machine, since source is built for its width and data size.</param>
internal sealed record ProgramWorkload(
    string Name, IReadOnlyList<string> Arguments, Func<MachineDescription, ProgramImage> Build) : Workload(Name)
{
    /// <summary>Set if the program is source, and so can be linked anew for a machine.</summary>
    public Func<MachineDescription, Relinker>? Source { get; init; }

    /// <summary>The image for the first machine that it suits.</summary>
    public ProgramImage BuildForAny(IEnumerable<MachineDescription> machines)
    {
        foreach (MachineDescription machine in machines.SkipLast(1))
        {
            try
            {
                return Build(machine);
            }
            catch (InputException)
            {
                // It may yet suit a machine of another width or data size.
            }
        }

        return Build(machines.Last());
    }
}

internal sealed record TraceWorkload(TraceFile Trace) : Workload(Trace.Name);
