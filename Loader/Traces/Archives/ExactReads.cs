namespace Spear2Emu.Loader.Traces.Archives;

/// <summary>
/// For decoders that ask for exactly what they need, and can loop for ever if they get less. It leaves the inner
/// stream open.
/// </summary>
internal class ExactReads(Stream inner) : ForwardStream
{
    protected override int ReadSome(Span<byte> buffer) => inner.ReadAtLeast(buffer, buffer.Length);
}
