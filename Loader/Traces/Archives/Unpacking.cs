using SharpCompress.Compressors;
using SharpCompress.Compressors.BZip2;
using Spear2Emu.Common;
using ZstdSharp.Unsafe;

namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>Unpacks compressed files and archives, which it tells apart by their first bytes.</summary>
internal static class Unpacking
{
    // A compressed trace in a compressed tar archive has three.
    private const int MaxLayers = 4;
    private const int TarMagicOffset = 257;

    // 2 GiB, the most that 'zstd --long' writes.
    private const int MaxZstdWindowLog = 31;

    /// <returns>The stream itself if it is not packed.</returns>
    public static PeekableStream Open(PeekableStream stream, string name)
    {
        for (int layers = 0; MethodOf(stream, name) is (string method, Func<PeekableStream, Stream> open); layers++)
        {
            if (layers == MaxLayers)
            {
                throw new InputException($"{name}: the trace is packed more than {MaxLayers} times; unpack it first.");
            }

            stream = new PeekableStream(new UnpackedStream(stream, name, method, open));
        }

        return stream;
    }

    private static (string, Func<PeekableStream, Stream>)? MethodOf(PeekableStream stream, string name)
    {
        ReadOnlySpan<byte> head = stream.Peek(TarMagicOffset + "ustar".Length);
        return head switch
        {
            [0x1F, 0x8B, 8, ..] => ("gzip", packed => new GzipMember(packed)),
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => ("xz", packed => new XzMember(packed)),
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] => ("zstd", Zstd),
            [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', ..] => ("bzip2", Bzip2),
            [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..] =>
                ("zip", packed => new ZippedTrace(packed, name)),
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => throw Unsupported(name, "7z"),
            [(byte)'R', (byte)'a', (byte)'r', (byte)'!', 0x1A, ..] => throw Unsupported(name, "rar"),
            [0x04, 0x22, 0x4D, 0x18, ..] => throw Unsupported(name, "lz4"),
            [0x1F, 0x9D, 0x90, ..] => throw Unsupported(name, "compress (.Z)"),
            _ when head.Length > TarMagicOffset && head[TarMagicOffset..].SequenceEqual("ustar"u8) =>
                ("tar", packed => new TarredTrace(packed, name)),
            _ => null,
        };
    }

    private static InputException Unsupported(string name, string method) =>
        new($"{name}: this file is packed with {method}; unpack it first, or use gzip, bzip2, xz, zstd, tar or zip.");

    private static BZip2Stream Bzip2(PeekableStream packed) =>
        new(new ExactReads(packed), CompressionMode.Decompress, decompressConcatenated: false);

    private static ZstdSharp.DecompressionStream Zstd(PeekableStream packed)
    {
        var stream = new ZstdSharp.DecompressionStream(packed, checkEndOfStream: true);
        stream.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, MaxZstdWindowLog);
        return stream;
    }

    /// <summary>
    /// Goes on through members that were joined with <c>cat</c>, and words a decoder's failure. Only zeros may pad a
    /// member; any other bytes after it have to be a further one.
    /// </summary>
    private sealed class UnpackedStream(
        PeekableStream packed, string name, string method, Func<PeekableStream, Stream> open) : ForwardStream
    {
        private Stream? _member;
        private InputException? _failure;

        protected override int ReadSome(Span<byte> buffer)
        {
            // A decoder that has failed is in no state to go on.
            if (_failure is not null)
            {
                throw _failure;
            }

            try
            {
                return ReadMembers(buffer);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // The decoders report damage with all sorts of exceptions.
                _failure = error as InputException ?? new InputException(
                    $"{name}: the {method} data is cut short or damaged; get the file again.", error);
                throw _failure;
            }
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                _member?.Dispose();
                packed.Dispose();
            }

            base.Dispose(disposing);
        }

        private int ReadMembers(Span<byte> buffer)
        {
            while (_member is not null || HasMember())
            {
                _member ??= open(packed);
                if (_member.Read(buffer) is > 0 and int count)
                {
                    return count;
                }

                _member.Dispose();
                _member = null;
            }

            return 0;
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
