using System.Buffers;
using System.Buffers.Text;
using System.IO.Compression;
using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Loader.Traces.Text;
using Spear2Emu.Memory;

namespace Spear2Emu.Loader.Traces;

/// <summary>Writes a run's references as text, in the format and compression that the file's name asks for.</summary>
internal sealed class TraceWriter
{
    private const int PieceBytes = 1 << 22;
    private const int MaxLineBytes = 64;

    private readonly OutputFile _file;
    private readonly Func<Stream, Stream>? _compress;
    private readonly ArrayBufferWriter<byte> _text = new();

    public TraceWriter(OutputFile file, string path)
    {
        _file = file;
        _compress = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".gz" => packed => new GZipStream(packed, CompressionLevel.Optimal),
            ".zst" => packed => new ZstdSharp.CompressionStream(packed),
            ".xz" => throw new InputException($"{path}: traces can be read from xz but not written; use .zst or .gz."),
            _ => null,
        };
        string plainPath = _compress is null ? path : Path.GetFileNameWithoutExtension(path);
        Format = Path.GetExtension(plainPath).ToLowerInvariant() switch
        {
            ".din" => TraceFormat.Din,
            ".xdin" => TraceFormat.Xdin,
            _ => TraceFormat.Spear2,
        };
        if (Format == TraceFormat.Spear2)
        {
            _text.Write(Encoding.ASCII.GetBytes($"{Spear2Format.Signature} {Spear2Format.Version}\n"));
        }
    }

    public TraceFormat Format { get; }

    /// <summary>Whether the run did something that the format cannot hold.</summary>
    public bool HasDroppedEvents { get; private set; }

    public void Write(ReferenceBatch batch)
    {
        int segment = 0;
        foreach (ref readonly Reference reference in batch.References)
        {
            if (reference.Kind == ReferenceKind.Boundary)
            {
                WriteEvent(batch.Segments[segment++]);
            }
            else if (reference.Kind == ReferenceKind.FetchRun)
            {
                WriteRun(reference);
            }
            else
            {
                char kind = reference.Kind == ReferenceKind.Write ? 'w' : 'r';
                WriteAccess(kind, reference.Address, reference.Length, reference.Pc);
            }
        }
    }

    /// <summary>Writes out what is buffered. Both compressors allow a file to be a series of archives.</summary>
    public void Flush()
    {
        if (_compress is null)
        {
            _file.Write(_text.WrittenSpan);
        }
        else
        {
            using var packed = new MemoryStream();
            using (Stream compressor = _compress(packed))
            {
                compressor.Write(_text.WrittenSpan);
            }

            _file.Write(packed.ToArray());
        }

        _text.ResetWrittenCount();
    }

    private void WriteRun(in Reference run)
    {
        if (Format == TraceFormat.Spear2)
        {
            WriteLine('i', run.Address, run.Length, run.IdleCycles);
            return;
        }

        for (ulong i = 0; i < run.Length; i++)
        {
            WriteAccess('i', run.Address + (i * AddressSpace.InstructionBytes), AddressSpace.InstructionBytes, 0);
        }
    }

    private void WriteAccess(char kind, ulong address, ulong sizeBytes, ulong pc)
    {
        ReadOnlySpan<ulong> fields = [address, sizeBytes, pc];
        if (Format == TraceFormat.Din)
        {
            WriteLine(kind switch { 'r' => '0', 'w' => '1', _ => '2' }, address);
        }
        else
        {
            WriteLine(kind, Format == TraceFormat.Xdin ? fields[..2] : fields);
        }
    }

    private void WriteEvent(Segment segment)
    {
        (char kind, ulong operand) = segment.End switch
        {
            SegmentEnd.RegionBegins => ('m', 1UL),
            SegmentEnd.RegionEnds => ('m', 0UL),
            SegmentEnd.WarmUpBegins => ('u', segment.Operand),
            SegmentEnd.Sleep => ('s', segment.Operand),
            SegmentEnd.CodeWritten => ('x', segment.Operand),
            _ => default,
        };
        HasDroppedEvents |= kind != default && Format != TraceFormat.Spear2;
        if (kind != default && Format == TraceFormat.Spear2)
        {
            WriteLine(kind, operand);
        }
    }

    private void WriteLine(char kind, params ReadOnlySpan<ulong> fields)
    {
        if (_text.WrittenCount >= PieceBytes)
        {
            Flush();
        }

        Span<byte> line = _text.GetSpan(MaxLineBytes);
        int length = 0;
        line[length++] = (byte)kind;
        foreach (ulong field in fields)
        {
            line[length++] = (byte)' ';
            Utf8Formatter.TryFormat(field, line[length..], out int digits, new StandardFormat('x'));
            length += digits;
        }

        line[length++] = (byte)'\n';
        _text.Advance(length);
    }
}
