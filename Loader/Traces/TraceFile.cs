using System.Text;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces;

/// <summary>An address trace in any format, encoding and compression. It may be a pipe, so it is read once.</summary>
internal sealed class TraceFile(Stream stream, string name, TraceReading? reading = null) : IDisposable
{
    private readonly PeekableStream _raw = new(stream);

    public string Name => name;

    /// <summary>Whether its name can be opened for a second reading, unlike a pipe.</summary>
    public bool IsFile { get; init; }

    /// <summary>Never <see cref="TraceFormat.Auto"/> once the trace has been read.</summary>
    public TraceFormat Format { get; private set; } = reading?.Format ?? TraceFormat.Auto;

    public TraceReading Reading { get; } = reading ?? new TraceReading();

    /// <summary>What makes the reading doubtful. It is complete once the trace has been read.</summary>
    public List<string> Warnings { get; } = [];

    public void Read(ReferenceWriter writer)
    {
        try
        {
            ReadContent(writer);
        }
        catch (IOException error)
        {
            throw new InputException($"{name}: cannot read the file: {error.Message}", error);
        }

        if (!writer.HasStarted)
        {
            string advice = Format == TraceFormat.Lackey ? "; give valgrind --trace-mem=yes" : "";
            throw new InputException($"{name}: the trace holds no references{advice}.");
        }
    }

    public void Dispose() => _raw.Dispose();

    private static Encoding? EncodingOf(ReadOnlySpan<byte> head) => head switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private void ReadContent(ReferenceWriter writer)
    {
        using PeekableStream content = Decompression.Open(_raw, name);
        ReadOnlySpan<byte> head = content.Peek(ChampSimReader.RecordBytes);
        if (head is [0x7F, (byte)'E', (byte)'L', (byte)'F', ..])
        {
            throw new InputException($"{name}: this is a program, not a trace; use 'spear2 run'.");
        }

        Encoding? encoding = EncodingOf(head);
        bool isBinary = encoding != Encoding.UTF32 && ChampSimReader.Recognises(head);
        if (Format == TraceFormat.ChampSim || (Format == TraceFormat.Auto && isBinary))
        {
            Format = TraceFormat.ChampSim;
            ChampSimReader.ReadAll(content, name, writer);
            return;
        }

        if (encoding is not null && head.StartsWith(encoding.Preamble))
        {
            content.ReadExactly(new byte[encoding.Preamble.Length]);
        }

        using Stream text =
            encoding is null ? content : Encoding.CreateTranscodingStream(content, encoding, Encoding.UTF8);
        var reader = new TextTraceReader(text, name, Format);
        reader.ReadAll(writer);
        Format = reader.Format;
    }
}
