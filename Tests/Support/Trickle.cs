using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Tests.Support;

/// <summary>A pipe at its worst, which gives one byte at a time.</summary>
internal sealed class Trickle(byte[] content) : ForwardStream
{
    protected override int ReadSome(Span<byte> buffer)
    {
        int count = Position < content.Length ? 1 : 0;
        content.AsSpan((int)Position, count).CopyTo(buffer);
        return count;
    }
}
