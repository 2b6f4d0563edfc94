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

internal sealed record ProgramRequest(ProgramKind Kind, string Text);

/// <param name="Settings">As for <c>--set</c>.</param>
internal sealed record MachineRequest(string Preset, string[] Settings);

/// <param name="Bench">Tells apart the pages that are open.</param>
internal sealed record LoadRequest(string Bench, ProgramRequest Program, MachineRequest[] Machines, string Input = "");

internal enum Motion
{
    Stay,
    Seek,
    Instruction,
    Breakpoint,
    Miss,
    WriteBack,
    Flip,
}

/// <summary>The parts of large things that the page shows.</summary>
/// <param name="Frame">The chosen frame of that cache; null to follow its accesses.</param>
/// <param name="Memory">A symbol or an address.</param>
internal sealed record Viewport(string Cache = "l1d", int? Frame = null, string Memory = "0");

/// <param name="Flip">The bit, as for <c>--flip</c> without the cycle, in the machine that is numbered.</param>
internal sealed record MoveRequest(
    string Bench, Motion Motion, Viewport Viewport, bool Back = false, ulong Cycle = 0, uint[]? Breakpoints = null,
    string Flip = "", int Machine = 0);
