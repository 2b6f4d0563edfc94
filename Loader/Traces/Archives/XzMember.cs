using System.Buffers.Binary;
using SharpCompress.Compressors.Xz;
using Crc32 = System.IO.Hashing.Crc32;

namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>
/// One stream of an xz file. SharpCompress decodes its blocks, but verifies neither their checks nor the index, which
/// is all that shows a missing block. So the container is read here, by "The .xz File Format".
/// </summary>
internal sealed class XzMember : ForwardStream
{
    private const int HeaderBytes = 12;
    private const int Alignment = 4;

    private readonly PeekableStream _packed;
    private readonly byte[] _flags;
    private readonly XzCheck _check;
    private readonly byte[] _decoded = new byte[1 << 16];
    private readonly List<(ulong PackedBytes, ulong Bytes)> _blocks = [];
    private XZBlock? _block;
    private BlockInput? _input;
    private long _blockStart;

    public XzMember(PeekableStream packed)
    {
        _packed = packed;
        byte[] header = Take(HeaderBytes);
        Require(header is [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, 0, ..]);
        _flags = header[6..8];
        Require(header.AsSpan(8).SequenceEqual(Crc32.Hash(_flags)));
        _check = new XzCheck((CheckType)_flags[1]);
    }

    protected override int ReadSome(Span<byte> buffer)
    {
        // A block begins with the size of its header, and the index with a zero.
        while (_block is not null || _packed.Peek(1) is not [0])
        {
            _input ??= new BlockInput(_packed, _check.Bytes);
            _block ??= new XZBlock(_input, (CheckType)_flags[1], _check.Bytes);
            int count = _block.Read(_decoded, 0, Math.Min(buffer.Length, _decoded.Length));
            if (count > 0)
            {
                _check.Append(_decoded.AsSpan(0, count));
                _decoded.AsSpan(0, count).CopyTo(buffer);
                return count;
            }

            EndBlock(_input);
        }

        VerifyFooter(indexBytes: VerifyIndex());
        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _check.Dispose();
        }

        base.Dispose(disposing);
    }

    private static void Require(bool isIntact)
    {
        if (!isIntact)
        {
            throw new InvalidDataException("The xz stream does not agree with its checks.");
        }
    }

    private void EndBlock(BlockInput input)
    {
        Require(input.Tail.AsSpan().SequenceEqual(_check.Finish()));
        _blocks.Add(((ulong)input.Position, (ulong)(Position - _blockStart)));
        _blockStart = Position;
        _block = null;
        _input = null;
    }

    /// <returns>Its length.</returns>
    private int VerifyIndex()
    {
        List<byte> index = [.. Take(1)];
        Require(TakeNumber(index) == (ulong)_blocks.Count);
        foreach ((ulong packedBytes, ulong bytes) in _blocks)
        {
            // The index leaves out a block's padding.
            Require(packedBytes - TakeNumber(index) < Alignment);
            Require(TakeNumber(index) == bytes);
        }

        index.AddRange(Take(-index.Count & (Alignment - 1)));
        Require(Take(sizeof(uint)).AsSpan().SequenceEqual(Crc32.Hash([.. index])));
        return index.Count + sizeof(uint);
    }

    private void VerifyFooter(int indexBytes)
    {
        ReadOnlySpan<byte> footer = Take(HeaderBytes);
        Require(footer[..4].SequenceEqual(Crc32.Hash(footer[4..10])));
        Require(BinaryPrimitives.ReadUInt32LittleEndian(footer[4..]) == (indexBytes / Alignment) - 1);
        Require(footer[8..10].SequenceEqual(_flags) && footer[10..].SequenceEqual("YZ"u8));
    }

    /// <summary>Reads seven bits from each byte, the lowest first, and adds the bytes to the index.</summary>
    private ulong TakeNumber(List<byte> index)
    {
        ulong number = 0;
        for (int shift = 0; ; shift += 7)
        {
            Require(shift < 63);
            index.AddRange(Take(1));
            number |= (index[^1] & 0x7FUL) << shift;
            if (index[^1] < 0x80)
            {
                return number;
            }
        }
    }

    private byte[] Take(int count)
    {
        byte[] bytes = new byte[count];
        _packed.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Remembers the last bytes that the decoder has taken, which in the end are the block's check.</summary>
    private sealed class BlockInput(Stream packed, int checkBytes) : ExactReads(packed)
    {
        public byte[] Tail { get; } = new byte[checkBytes];

        protected override int ReadSome(Span<byte> buffer)
        {
            int count = base.ReadSome(buffer);
            int fresh = Math.Min(count, Tail.Length);
            Tail.AsSpan(fresh).CopyTo(Tail);
            buffer[(count - fresh)..count].CopyTo(Tail.AsSpan(Tail.Length - fresh));
            return count;
        }
    }
}
