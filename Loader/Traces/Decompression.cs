using System.IO.Compression;
using SharpCompress.Compressors.Xz;
using Spear2Emu.Common;

namespace Spear2Emu.Loader.Traces;

/// <summary>Unpacks gzip, xz and zstd, told apart by their first bytes.</summary>
internal static class Decompression
{
    /// <returns>The stream itself if it is not compressed.</returns>
    public static PeekableStream Open(PeekableStream stream, string name) => stream.Peek(6) switch
    {
        // Directory.Build.props switches on the validation without which a truncated gzip file would just end.
        [0x1F, 0x8B, 8, ..] => Unpack(stream, name, "gzip", Gzip),
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0] => Unpack(stream, name, "xz", Xz),
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] =>
            Unpack(stream, name, "zstd", Zstd),
        _ => stream,
    };

    private static PeekableStream Unpack(
        PeekableStream packed, string name, string method, Func<Stream, Stream> open) =>
        new(new UnpackedStream(packed, name, method, open));

    private static GZipStream Gzip(Stream packed) => new(packed, CompressionMode.Decompress, leaveOpen: true);

    private static XZStream Xz(Stream packed) => new(new FullReads(packed));

    private static ZstdSharp.DecompressionStream Zstd(Stream packed) => new(packed, checkEndOfStream: true);

    /// <summary>The xz decoder asks for exactly what it needs, and can loop for ever if it gets less.</summary>
    private sealed class FullReads(Stream inner) : ForwardStream
    {
        protected override int ReadSome(Span<byte> buffer) => inner.ReadAtLeast(buffer, buffer.Length);
    }

    /// <summary>Goes on through archives that were joined with <c>cat</c>, and words a decoder's failure.</summary>
    private sealed class UnpackedStream(PeekableStream packed, string name, string method, Func<Stream, Stream> open)
        : ForwardStream
    {
        private Stream? _member;

        protected override int ReadSome(Span<byte> buffer)
        {
            try
            {
                while (_member is not null || HasMember())
                {
                    if ((_member ??= open(packed)).Read(buffer) is > 0 and int count)
                    {
                        return count;
                    }

                    _member = null;
                }

                return 0;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // The decoders report damage with all sorts of exceptions.
                throw new InputException(
                    $"{name}: the {method} data is cut short or damaged; get the file again.", error);
            }
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                _member?.Dispose();
            }

            base.Dispose(disposing);
        }

        private bool HasMember()
        {
            while (packed.Peek(1) is [0])
            {
                packed.ReadByte();
            }

            return !packed.Peek(1).IsEmpty;
        }
    }
}
