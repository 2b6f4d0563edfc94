using Spear2Emu.Memory;

namespace Spear2Emu.Loader.Traces;

/// <summary>One fetch, load or store of a trace, or the end of a segment.</summary>
/// <param name="Kind">Null at the end of a segment.</param>
/// <param name="Completes">Whether the cycle that it begins completes an instruction.</param>
internal readonly record struct TraceStep(
    ulong Address, ushort SizeBytes, AccessKind? Kind, bool BeginsCycle = false, bool Completes = false)
{
    public Access Access => new(Kind!.Value, Address, SizeBytes, pc: 0, cycle: 0);
}

/// <summary>Spells references out one by one, for timing models that have to see every cycle.</summary>
internal static class TraceSteps
{
    /// <param name="references">Whole segments, from which nothing has been filtered.</param>
    public static void Append(List<TraceStep> steps, ReadOnlySpan<Reference> references)
    {
        int cycle = 0;
        foreach (ref readonly Reference reference in references)
        {
            bool begins = reference.Cycle > cycle;
            cycle = reference.Cycle;
            switch (reference.Kind)
            {
                case ReferenceKind.Boundary:
                    steps.Add(default);
                    cycle = 0;
                    break;
                case ReferenceKind.FetchRun:
                    for (int i = 0; i < reference.Length; i++)
                    {
                        steps.Add(new TraceStep(
                            reference.Address + (ulong)(i * AddressSpace.InstructionBytes),
                            AddressSpace.InstructionBytes, AccessKind.Fetch, true, i >= reference.IdleCycles));
                    }

                    cycle += reference.Length - 1;
                    break;
                default:
                    AccessKind kind = reference.Kind == ReferenceKind.Fetch ? AccessKind.Fetch
                        : reference.Kind == ReferenceKind.Write ? AccessKind.Write
                        : AccessKind.Read;
                    steps.Add(new TraceStep(reference.Address, reference.Length, kind, begins, begins));
                    break;
            }
        }
    }
}
