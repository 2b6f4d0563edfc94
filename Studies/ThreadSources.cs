using Spear2Emu.Common;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies;

internal static class ThreadSources
{
    /// <summary>They take 16 bytes each.</summary>
    public const int MaxReferences = 1 << 26;

    /// <summary>A trace is read into memory, since each run takes it at a pace of its own.</summary>
    public static ThreadSource Of(Workload workload)
    {
        if (workload is ProgramWorkload program)
        {
            return new ProgramSource(program.Name, program.Arguments, program.Build) { Files = program.Directory };
        }

        (List<TraceStep> steps, List<TraceStep> latest) = ([], []);
        TraceFile trace = ((TraceWorkload)workload).Trace;
        bool hasPcs = true;
        TraceReplay.Read(trace, new StudyOptions(), batch =>
        {
            hasPcs = batch.HasPcs;
            latest.Clear();
            TraceSteps.Append(latest, batch.References);
            if (steps.Count + latest.Count > MaxReferences)
            {
                throw new InputException(
                    $"--thread {workload.Name}: it has over {MaxReferences:N0} references, which is more than is held "
                    + "in memory; name it first, or shorten it.");
            }

            if (batch.Segments.Exists(segment => segment.EndsWithCacheCommand))
            {
                CacheCommands.RefuseUnder("--thread");
            }

            int ended = 0;
            foreach (TraceStep step in latest)
            {
                if (step.Kind is not null)
                {
                    steps.Add(step);
                }
                else if (batch.Segments[ended++] is { End: SegmentEnd.Sleep } segment)
                {
                    steps.Add(step with { Address = segment.Operand });
                }
            }
        });
        return new TraceSource(trace, steps) { HasPcs = hasPcs };
    }
}
