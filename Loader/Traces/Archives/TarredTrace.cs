using System.Formats.Tar;

namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>The one trace in a tar archive. A second one shows only once the first has been read.</summary>
internal sealed class TarredTrace : ForwardStream
{
    private readonly string _archiveName;
    private readonly TarReader _archive;
    private readonly TarEntry _trace;

    public TarredTrace(Stream packed, string archiveName)
    {
        _archiveName = archiveName;
        _archive = new TarReader(packed, leaveOpen: true);
        _trace = NextTrace() ?? throw ArchiveContents.NoTrace(archiveName);
    }

    protected override int ReadSome(Span<byte> buffer)
    {
        if (_trace.DataStream?.Read(buffer) is > 0 and int count)
        {
            return count;
        }

        if (Position != _trace.Length)
        {
            throw new EndOfStreamException();
        }

        if (NextTrace() is { } second)
        {
            throw ArchiveContents.SeveralTraces(_archiveName, _trace.Name, second.Name);
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _archive.Dispose();
        }

        base.Dispose(disposing);
    }

    private TarEntry? NextTrace()
    {
        while (_archive.GetNextEntry() is { } entry)
        {
            bool isFile = entry.EntryType
                is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile;
            if (isFile && ArchiveContents.MayBeTrace(entry.Name))
            {
                return entry;
            }
        }

        return null;
    }
}
