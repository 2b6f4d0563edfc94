namespace Spear2Emu.Loader.Traces;

/// <summary>How a trace was understood, so that its user can tell whether that was right.</summary>
internal sealed class TraceAccount(string name)
{
    /// <summary>Never <see cref="TraceFormat.Auto"/> once the trace has been read.</summary>
    public TraceFormat Format { get; set; }

    /// <summary>The columns of a text that was read by them, as <c>--columns</c> takes them.</summary>
    public string? Columns { get; set; }

    /// <summary>The first record that made a reference, and what it made.</summary>
    public string? FirstRecord { get; private set; }

    public ReferenceTotals Totals { get; set; }

    public List<string> Warnings { get; } = [];

    public void Warn(string doubt) => Warnings.Add($"{name}: {doubt}");

    /// <summary>Call it after each record, until <see cref="FirstRecord"/> is set.</summary>
    /// <param name="record">Says where the record is.</param>
    public void NoteRecord(string record, ReferenceWriter writer)
    {
        List<string> references = [];
        foreach (Reference reference in writer.Unsent)
        {
            if (reference.Kind != ReferenceKind.Boundary)
            {
                references.Add(Describe(reference));
            }
        }

        FirstRecord = references.Count == 0 ? null : $"{record} is {string.Join(", then ", references)}";
    }

    private static string Describe(Reference reference)
    {
        string what = reference.Kind switch
        {
            ReferenceKind.Read => "a read",
            ReferenceKind.Write => "a write",
            ReferenceKind.OtherRead => "a miscellaneous read",
            _ => "a fetch",
        };
        string unit = reference.Kind == ReferenceKind.FetchRun ? "instruction" : "byte";
        string plural = reference.Length == 1 ? "" : "s";
        bool hasOwnPc = reference.Kind is ReferenceKind.Read or ReferenceKind.Write && reference.Pc != 0;
        return $"{what} of {reference.Length} {unit}{plural} at 0x{reference.Address:x}"
            + (hasOwnPc ? $" (PC 0x{reference.Pc:x})" : "");
    }
}

/// <summary>What a whole stream has held, warm-up included.</summary>
/// <param name="CacheCommands">Copy-backs and invalidations.</param>
internal readonly record struct ReferenceTotals(long Fetches, long Reads, long Writes, long CacheCommands);
