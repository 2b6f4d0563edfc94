using Spear2Emu.Common;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Studies.Faults;

internal enum StepKind : byte
{
    Fetch,
    Read,
    Write,
    OtherRead,
    CodeWritten,

    /// <summary>A copy-back or an invalidation; the step says which.</summary>
    CacheCommand,

    /// <summary>The step's address is a number of cycles.</summary>
    Sleep,

    /// <summary>Only its cycles pass.</summary>
    Idle,
}

/// <param name="Cycles">Unfrozen cycles that start with it; 0 if it belongs to the cycle of the step before.</param>
/// <param name="IsBubble">Whether the cycle that it starts completes no instruction.</param>
internal readonly record struct TraceStep(
    StepKind Kind, int Cycles, ulong Address, ulong Pc = 0, ushort SizeBytes = 4, SegmentEnd Command = default,
    bool IsBubble = false);

/// <summary>A whole trace in memory, a reference a step, so that a run can stop and be copied anywhere in it.</summary>
[Shared]
internal sealed class TraceScript(List<TraceStep> steps)
{
    private const int MaxSteps = 50_000_000;

    public List<TraceStep> Steps => steps;

    /// <summary>For each step that ends a segment: the instructions that the segment has completed.</summary>
    public Dictionary<int, ulong> InstructionsByStep { get; } = [];

    public IReadOnlyList<string> Warnings { get; private set; } = [];

    public bool HasPcs { get; private set; } = true;

    public static TraceScript Read(TraceFile trace, StudyOptions options)
    {
        var script = new TraceScript([]);
        TraceReplay.Read(trace, options, batch =>
        {
            script.Add(batch);
            if (script.Steps.Count > MaxSteps)
            {
                throw new InputException(
                    $"{trace.Name}: a campaign keeps its trace in memory, up to {MaxSteps:N0} references; shorten it.");
            }
        });
        script.Warnings = [.. trace.Warnings];
        return script;
    }

    private void Add(ReferenceBatch batch)
    {
        HasPcs = batch.HasPcs;
        (int segment, int cycle) = (0, 0);
        foreach (Reference reference in batch.References)
        {
            int cycles = reference.Cycle - cycle;
            cycle = reference.Cycle;
            bool isBubble = reference.IdleCycles > 0;
            switch (reference.Kind)
            {
                case ReferenceKind.FetchRun:
                    for (int i = 0; i < reference.Length; i++)
                    {
                        ulong address = reference.Address + (ulong)(i * AddressSpace.InstructionBytes);
                        steps.Add(new TraceStep(
                            StepKind.Fetch, i == 0 ? cycles : 1, address, address, AddressSpace.InstructionBytes,
                            IsBubble: i < reference.IdleCycles));
                    }

                    cycle += reference.Length - 1;
                    break;
                case ReferenceKind.Boundary:
                    Segment ended = batch.Segments[segment++];
                    cycle = 0;
                    StepKind ending = ended.End switch
                    {
                        SegmentEnd.Sleep => StepKind.Sleep,
                        SegmentEnd.CodeWritten => StepKind.CodeWritten,
                        _ => ended.EndsWithCacheCommand ? StepKind.CacheCommand : StepKind.Idle,
                    };
                    steps.Add(new TraceStep(ending, cycles, ended.Operand, Command: ended.End, IsBubble: isBubble));
                    InstructionsByStep[steps.Count - 1] = (ulong)ended.Instructions;
                    break;
                default:
                    StepKind kind = reference.Kind switch
                    {
                        ReferenceKind.Fetch => StepKind.Fetch,
                        ReferenceKind.Read => StepKind.Read,
                        ReferenceKind.OtherRead => StepKind.OtherRead,
                        _ => StepKind.Write,
                    };
                    steps.Add(new TraceStep(
                        kind, cycles, reference.Address, reference.Pc, reference.Length, IsBubble: isBubble));
                    break;
            }
        }
    }
}
