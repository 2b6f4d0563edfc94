namespace Spear2Emu.Lab;

// What the page sends. Page/types.d.ts has the same shapes, and those of the answers.

internal enum ProgramKind
{
    Assembly,
    C,
    Bundled,

    /// <summary>An ELF or S-record file, in base64.</summary>
    Binary,
}

/// <param name="Optimisation">For C: one of <see cref="LabPrograms.Optimisations"/>.</param>
internal sealed record ProgramRequest(
    ProgramKind Kind, string Text, string Optimisation = LabPrograms.DefaultOptimisation);

/// <param name="Settings">As for <c>--set</c>.</param>
internal sealed record MachineRequest(string Preset, string[] Settings);

/// <param name="Bench">Tells apart the pages that are open.</param>
/// <param name="Arguments">Separated by spaces, outside double quotes.</param>
internal sealed record LoadRequest(
    string Bench, ProgramRequest Program, MachineRequest[] Machines, string Input = "", string Arguments = "");

/// <param name="Name">That of its file, for messages.</param>
internal sealed record ExerciseRequest(string Name, string Text);

internal sealed record CheckRequest(ExerciseRequest Exercise, ProgramRequest Program);

internal enum Motion
{
    Stay,
    Seek,
    Instruction,
    Breakpoint,
    Miss,
    WriteBack,
    Flip,
    Line,
}

/// <summary>The parts of large things that the page shows.</summary>
/// <param name="Frame">The chosen frame of that cache; null to follow its accesses.</param>
/// <param name="Memory">A symbol or an address.</param>
/// <param name="Map">Whether the map of the whole cache is wanted.</param>
internal sealed record Viewport(string Cache = "l1d", int? Frame = null, string Memory = "0", bool Map = false);

/// <param name="Flip">The bit, as for <c>--flip</c> without the cycle, in the machine that is numbered.</param>
/// <param name="FromLine">The line that a step by line leaves, which stays the same over all its slices.</param>
internal sealed record MoveRequest(
    string Bench, Motion Motion, Viewport Viewport, bool Back = false, ulong Cycle = 0, uint[]? Breakpoints = null,
    string Flip = "", int Machine = 0, int FromLine = 0);
