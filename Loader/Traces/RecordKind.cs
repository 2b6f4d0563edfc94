using System.Runtime.CompilerServices;

namespace Spear2Emu.Loader.Traces;

/// <summary>What a record of a trace asks for. The numbers are Dinero's labels.</summary>
internal enum RecordKind : byte
{
    Read,
    Write,
    Fetch,
    OtherRead,
    CopyBack,
    Invalidate,
}

internal static class Records
{
    /// <summary>Adds a record, or throws <see cref="FormatException"/> if its size is impossible.</summary>
    /// <param name="size">In bytes. For a copy-back or an invalidation, 0 means all lines and any other one.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Record(this ReferenceWriter writer, RecordKind kind, ulong address, ulong size)
    {
        switch (kind)
        {
            case RecordKind.Fetch:
                writer.Fetch(address, RecordChecks.Size(address, size));
                break;
            case RecordKind.Read or RecordKind.Write:
                writer.Data(kind == RecordKind.Write, address, RecordChecks.Size(address, size));
                break;
            case RecordKind.OtherRead:
                writer.OtherRead(address, RecordChecks.Size(address, size));
                break;
            case RecordKind.CopyBack:
                writer.CopyBack(size == 0 ? null : address);
                break;
            case RecordKind.Invalidate:
                writer.Invalidate(size == 0 ? null : address);
                break;
        }
    }
}
