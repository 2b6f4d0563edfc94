using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>
/// The one trace in a zip archive. The directory is at the archive's end, and a trace may come from a pipe, so the
/// archive is first copied to a temporary file.
/// </summary>
internal sealed class ZippedTrace(Stream packed, string archiveName) : ForwardStream
{
    private const int EndRecordBytes = 22;

    private readonly Crc32 _crc = new();
    private FileStream? _copy;
    private ZipArchiveEntry? _trace;
    private Stream? _content;

    protected override int ReadSome(Span<byte> buffer)
    {
        _trace ??= FindTrace();
        _content ??= _trace.Open();
        int count = _content.Read(buffer);
        _crc.Append(buffer[..count]);
        if (count == 0 && (Position != _trace.Length || _crc.GetCurrentHashAsUInt32() != _trace.Crc32))
        {
            throw new InvalidDataException("The checksum or the length is wrong.");
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _content?.Dispose();
            _copy?.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>The archive has to end with its end record, whose last field is the length of a comment.</summary>
    private static void RefuseTrailingBytes(Stream archive)
    {
        byte[] tail = new byte[Math.Min(archive.Length, EndRecordBytes + ushort.MaxValue)];
        archive.Seek(-tail.Length, SeekOrigin.End);
        archive.ReadExactly(tail);
        ReadOnlySpan<byte> record = tail.AsSpan(tail.AsSpan().LastIndexOf("PK\x05\x06"u8));
        int commentBytes = BinaryPrimitives.ReadUInt16LittleEndian(record[(EndRecordBytes - sizeof(ushort))..]);
        if (record[(EndRecordBytes + commentBytes)..].ContainsAnyExcept((byte)0))
        {
            throw new InvalidDataException("Something follows the archive.");
        }
    }

    private ZipArchiveEntry FindTrace()
    {
        FileStream copy = CopyToTemporaryFile();
        RefuseTrailingBytes(copy);
        var archive = new ZipArchive(copy, ZipArchiveMode.Read);
        List<ZipArchiveEntry> traces = [.. archive.Entries.Where(entry => ArchiveContents.MayBeTrace(entry.FullName))];
        if (archive.Entries.Any(entry => entry.FullName.StartsWith("xl/workbook.", StringComparison.Ordinal)))
        {
            throw new InputException($"{archiveName}: this is a spreadsheet's workbook; save its sheet as CSV.");
        }

        return traces switch
        {
            [] => throw ArchiveContents.NoTrace(archiveName),
            [{ IsEncrypted: true }] => throw new InputException($"{archiveName}: it is encrypted; unpack it first."),
            [ZipArchiveEntry only] => only,
            _ => throw ArchiveContents.SeveralTraces(archiveName, traces[0].FullName, traces[1].FullName),
        };
    }

    private FileStream CopyToTemporaryFile()
    {
        try
        {
            _copy = new FileStream(
                Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16,
                FileOptions.DeleteOnClose);
            packed.CopyTo(_copy);
            _copy.Flush();
            return _copy;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{archiveName}: cannot copy the archive to {Path.GetTempPath()}: {error.Message} Unpack it first.",
                error);
        }
    }
}
