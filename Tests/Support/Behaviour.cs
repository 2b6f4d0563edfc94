using System.Security.Cryptography;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Tests.Support;

internal static class Behaviour
{
    /// <returns>The result, and all that the program has computed: its ending, registers, memory and output.</returns>
    public static (RunResult Result, string Computed) Of(
        MachineDescription machine, ProgramImage program, RunOptions? options = null)
    {
        var console = new BufferConsole();
        using var simulation = new Simulation(
            machine, program, (options ?? new RunOptions()) with { Console = console, MaxCycles = 3_000_000 });
        RunResult result = simulation.Run();
        CoreState state = result.State!;
        return (result, string.Join(
            ' ', result.Stop, result.Fault?.Cause, state.Pc, state.Status, string.Join(',', state.Registers),
            string.Join(',', state.FramePointers), Convert.ToHexString([.. console.Output]),
            Convert.ToHexString(SHA256.HashData(simulation.Machine.Data.Bytes))));
    }
}
