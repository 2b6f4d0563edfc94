using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Timing;

/// <summary>A timing model of its own, as a trace drives it. It moves the machine's clock and stall counters.</summary>
internal interface ITraceTiming
{
    /// <summary>Waits until the trace's next cycle can run, and starts it.</summary>
    /// <param name="completes">Whether that cycle completes an instruction.</param>
    void BeginCycle(bool completes);

    /// <summary>A reference of the cycle that was started last.</summary>
    void Serve(in Access access);

    void Sleep(ulong cycles);

    /// <summary>Lets all that is under way come to its end.</summary>
    void Finish();
}
