using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Studies.Replay;

/// <summary>Plays a trace into any number of machines in one reading.</summary>
internal static class TraceReplay
{
    public static RunResult Run(TraceFile trace, MachineDescription machine, StudyOptions options) =>
        Run(trace, [machine], options)[0];

    public static RunResult[] Run(TraceFile trace, IReadOnlyList<MachineDescription> machines, StudyOptions options)
    {
        HierarchyPlayer[] players = [.. machines.Select(machine => new HierarchyPlayer(machine, options.Classify))];
        var tree = new PlayerTree(players);
        StopReason stop = Read(trace, options, tree.Play);
        return Array.ConvertAll(players, player => player.Finish(stop, options.FlushAtEnd));
    }

    public static StopReason Read(TraceFile trace, StudyOptions options, Action<ReferenceBatch> consume)
    {
        try
        {
            ReferenceStream.Pump(
                writer =>
                {
                    writer.WarmUp(options.WarmUpInstructions);
                    trace.Read(writer);
                },
                batch =>
                {
                    options.Cancellation.ThrowIfCancellationRequested();
                    consume(batch);
                    options.Progress?.Invoke((ulong)batch.Segments.Sum(segment => segment.Instructions));
                });
            return options.Cancellation.IsCancellationRequested ? StopReason.Interrupted : StopReason.Halt;
        }
        catch (OperationCanceledException)
        {
            return StopReason.Interrupted;
        }
    }
}
