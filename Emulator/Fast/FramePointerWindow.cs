using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// The frame pointers' registers in the control module. Compiled code moves its stack pointer through them in every
/// function, so they are the one module access that blocks make themselves.
/// </summary>
internal static class FramePointerWindow
{
    /// <summary>Added to the address of a pointer's register, this gives 4 times the pointer's number.</summary>
    public const int Bias = -(ControlModule.BaseAddress + ControlModule.FramePointerOffset);

    /// <summary>The bits that are then clear.</summary>
    public const uint OutsideBits = ~12u;
}
