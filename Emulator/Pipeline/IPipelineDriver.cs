namespace Spear2Emu.Emulator.Pipeline;

/// <summary>
/// A mechanism of the core that steps the pipeline itself, to act between its cycles. No other engine runs then.
/// </summary>
internal interface IPipelineDriver
{
    /// <summary>Runs one unfrozen cycle. Any stall that it adds ends at the run's limit.</summary>
    void Step(PipelineEngine pipeline, ulong maxCycles);
}
