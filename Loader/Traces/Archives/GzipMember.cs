using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>
/// One member of a gzip file (RFC 1952). <see cref="GZipStream"/> will not do, since it takes a damaged second member
/// for the end of the file, and does not tell how much of its input it has used.
/// </summary>
internal sealed class GzipMember : ForwardStream
{
    private const int FixedHeaderBytes = 10;
    private const int TrailerBytes = 8;

    private readonly PeekableStream _packed;
    private readonly Lookahead _input;
    private readonly DeflateStream _inflater;
    private readonly Crc32 _crc = new();

    public GzipMember(PeekableStream packed)
    {
        SkipHeader(packed);
        _packed = packed;
        _input = new Lookahead(packed);
        _inflater = new DeflateStream(_input, CompressionMode.Decompress);
    }

    [Flags]
    private enum HeaderParts
    {
        Crc = 2,
        Extra = 4,
        Name = 8,
        Comment = 16,
    }

    protected override int ReadSome(Span<byte> buffer)
    {
        int count = _inflater.Read(buffer);
        _crc.Append(buffer[..count]);
        if (count == 0)
        {
            SkipTrailer();
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _inflater.Dispose();
        }

        base.Dispose(disposing);
    }

    private static void SkipHeader(Stream packed)
    {
        var crc = new Crc32();
        byte[] Take(int count)
        {
            byte[] bytes = new byte[count];
            packed.ReadExactly(bytes);
            crc.Append(bytes);
            return bytes;
        }

        if (Take(FixedHeaderBytes) is not [0x1F, 0x8B, 8, < 32 and byte flags, ..])
        {
            throw new InvalidDataException("This is not a gzip member.");
        }

        var parts = (HeaderParts)flags;
        if (parts.HasFlag(HeaderParts.Extra))
        {
            Take(BinaryPrimitives.ReadUInt16LittleEndian(Take(sizeof(ushort))));
        }

        foreach (HeaderParts text in (HeaderParts[])[HeaderParts.Name, HeaderParts.Comment])
        {
            while (parts.HasFlag(text) && Take(1) is not [0])
            {
                // The text ends with a zero.
            }
        }

        ushort expected = (ushort)crc.GetCurrentHashAsUInt32();
        if (parts.HasFlag(HeaderParts.Crc) && BinaryPrimitives.ReadUInt16LittleEndian(Take(sizeof(ushort))) != expected)
        {
            throw new InvalidDataException("The header's checksum is wrong.");
        }
    }

    /// <summary>
    /// The compressed data has ended somewhere in the latest piece. We know what the trailer must hold, so finding it
    /// both verifies the data and tells where the member ends.
    /// </summary>
    private void SkipTrailer()
    {
        Span<byte> trailer = stackalloc byte[TrailerBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(trailer, _crc.GetCurrentHashAsUInt32());
        BinaryPrimitives.WriteUInt32LittleEndian(trailer[sizeof(uint)..], (uint)Position);
        int offset = _packed.Peek(_input.LatestPiece + TrailerBytes).IndexOf(trailer);
        if (offset < 0)
        {
            throw new InvalidDataException("The checksum or the length is wrong.");
        }

        _packed.Skip(offset + TrailerBytes);
    }

    /// <summary>Hands out a stream piece by piece, but takes each piece from it only when the next is wanted.</summary>
    private sealed class Lookahead(PeekableStream packed) : ForwardStream
    {
        public int LatestPiece { get; private set; }

        protected override int ReadSome(Span<byte> buffer)
        {
            packed.Skip(LatestPiece);
            ReadOnlySpan<byte> piece = packed.Peek(Math.Min(buffer.Length, PeekableStream.MaxPeek - TrailerBytes));
            piece.CopyTo(buffer);
            LatestPiece = piece.Length;
            return LatestPiece;
        }
    }
}
