using System.Runtime.CompilerServices;

namespace Spear2Emu.Loader.Traces;

/// <summary>What a record of a trace asks for. The first six numbers are Dinero's labels.</summary>
internal enum RecordKind : byte
{
    Read,
    Write,
    Fetch,
    OtherRead,
    CopyBack,
    Invalidate,

    /// <summary>A read and then a write.</summary>
    Modify,
    Skip,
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
            case RecordKind.Modify:
                writer.Data(isWrite: false, address, RecordChecks.Size(address, size));
                writer.Data(isWrite: true, address, (int)size);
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

internal static class RecordChecks
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Size(ulong address, ulong size) => size - 1 < ushort.MaxValue && size - 1 <= ~address
        ? (int)size
        : throw new FormatException("the size must be 1 to 65535 bytes, all within the 64-bit address space");

    public static FormatException BadKind(string kinds) => new($"a record starts with {kinds}");
}
