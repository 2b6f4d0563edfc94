namespace Spear2Emu.Loader.Traces;

/// <summary>A stream that can only be read from start to end.</summary>
internal abstract class ForwardStream : Stream
{
    private long _position;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => _position; set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = buffer.IsEmpty ? 0 : ReadSome(buffer);
        _position += count;
        return count;
    }

    public override int ReadByte()
    {
        byte value = 0;
        return Read(new Span<byte>(ref value)) == 0 ? -1 : value;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected abstract int ReadSome(Span<byte> buffer);

    /// <summary>Counts bytes that were passed over without being read.</summary>
    protected void Advance(int count) => _position += count;
}

/// <summary>
/// Shows what comes next without taking it, which a pipe cannot do by itself. Also buffers small reads.
/// </summary>
internal sealed class PeekableStream(Stream inner) : ForwardStream
{
    public const int MaxPeek = 1 << 14;

    private readonly byte[] _ahead = new byte[MaxPeek];
    private int _start;
    private int _end;

    /// <returns>Fewer than <paramref name="count"/> bytes only at the end.</returns>
    public ReadOnlySpan<byte> Peek(int count)
    {
        if (_end - _start < count)
        {
            _ahead.AsSpan(_start.._end).CopyTo(_ahead);
            (_start, _end) = (0, _end - _start);
            _end += inner.ReadAtLeast(_ahead.AsSpan(_end), count - _end, throwOnEndOfStream: false);
        }

        return _ahead.AsSpan(_start, Math.Min(count, _end - _start));
    }

    /// <summary>Passes over bytes that <see cref="Peek"/> has shown.</summary>
    public void Skip(int count)
    {
        _start += count;
        Advance(count);
    }

    protected override int ReadSome(Span<byte> buffer)
    {
        if (_start == _end && buffer.Length >= _ahead.Length)
        {
            return inner.Read(buffer);
        }

        int count = Peek(1).IsEmpty ? 0 : Math.Min(buffer.Length, _end - _start);
        _ahead.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            inner.Dispose();
        }

        base.Dispose(disposing);
    }
}
