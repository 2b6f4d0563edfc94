using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Memory;

namespace Spear2Emu.Library;

/// <summary>A processor and its caches. Every run starts from reset, and many threads may run at once.</summary>
public sealed class Spear2Machine
{
    private readonly MachineDescription _description;

    /// <summary>Describes a machine as <c>--machine</c>, <c>--set</c> and <c>--plugin</c> do.</summary>
    /// <param name="presetOrFile">Null for the default preset.</param>
    /// <param name="settings">Each as in <c>l1d.size=4KiB</c>.</param>
    /// <param name="mechanisms">Your own <c>[Mechanism]</c> classes, which the settings may name.</param>
    /// <exception cref="InputException">The file, a setting or a class is wrong.</exception>
    public Spear2Machine(
        string? presetOrFile = null, IEnumerable<string>? settings = null, IEnumerable<Type>? mechanisms = null) =>
        _description = new MachineLoader(Plugins.With(mechanisms ?? [])).Load(presetOrFile, [.. settings ?? []]);

    /// <summary>Runs a program until it halts, faults or is stopped. It can open no file.</summary>
    /// <param name="arguments">Those after the program's name.</param>
    /// <param name="input">Its standard input.</param>
    /// <param name="maxCycles">Stops it after so many, with <see cref="GuestRun.Stop"/> <c>limit</c>.</param>
    /// <exception cref="InputException">The program is malformed, or does not suit this machine.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public GuestRun Run(
        GuestProgram program, IEnumerable<string>? arguments = null, string input = "",
        ulong maxCycles = ulong.MaxValue, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(program);
        var console = new BufferConsole(Encoding.UTF8.GetBytes(input));
        var options = new RunOptions { Console = console, Arguments = ["", .. arguments ?? []], MaxCycles = maxCycles };
        using var simulation = new Simulation(_description, program.BuildFor(_description), options, cancellation);
        var run = new GuestRun(
            simulation.Run(null, cancellation),
            Encoding.UTF8.GetString([.. console.Output]),
            Encoding.UTF8.GetString([.. console.Errors]));
        cancellation.ThrowIfCancellationRequested();
        return run;
    }
}
