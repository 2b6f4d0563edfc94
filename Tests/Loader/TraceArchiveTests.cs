using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Loader;

/// <summary>A packed trace reads whole, or not at all.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class TraceArchiveTests
{
    private static readonly byte[] Plain = Encoding.ASCII.GetBytes(
        string.Concat(Enumerable.Range(0, 4000).Select(i => $"{i % 3} {(uint)i * 2654435761:x}\n")));

    private static readonly string[] Compressors =
    [
        "gzip", "bzip2", "zstd", "xz", "xz --check=crc32 --block-size=4000", "xz --check=sha256", "xz --x86 --lzma2",
    ];

    private static readonly string[] Archivers = ["zip", "zip -0", "tar", "tar -z", "tar -J --format=pax"];

    private static IEnumerable<string> Packers => Compressors.Concat(Archivers);

    [TestCaseSource(nameof(Packers))]
    public void ItReadsFromAPipeAndNothingButZerosMayFollowIt(string packer)
    {
        byte[] packed = Archives.Pack(packer, Plain);
        Assert.That(Read(new Trickle(packed)), Is.EqualTo(Read(Plain)));
        Assert.That(ErrorOf([.. packed, .. "0 10\n"u8]), Does.Contain("damaged"));
        Assert.That(ErrorOf(packed[..(packed.Length / 2)]), Does.Contain("cut short"));
        if (packer != "zstd")
        {
            Assert.That(Read([.. packed, .. new byte[512]]), Is.EqualTo(Read(Plain)));
        }
    }

    [TestCaseSource(nameof(Compressors))]
    public void JoinedMembersAreAllReadAndAllVerified(string compressor)
    {
        byte[] packed = Archives.Pack(compressor, Plain);
        byte[] empty = Archives.Pack(compressor, Array.Empty<byte>());
        Assert.That(Read([.. packed, .. empty, .. packed]), Is.EqualTo(Read([.. Plain, .. Plain])));
        foreach (int missing in Enumerable.Range(1, 40).Append(packed.Length - 8))
        {
            Assert.That(ErrorOf(packed[..^missing]), Does.Contain("cut short"), $"without {missing} bytes");
            Assert.That(ErrorOf([.. packed, .. packed[..^missing]]), Does.Contain("cut short"), $"second, {missing}");
        }

        Assert.That(ErrorOf([.. packed, (byte)~packed[0], .. packed[1..]]), Does.Contain("damaged"));
    }

    [TestCase("gzip")]
    [TestCase("bzip2")]
    [TestCase("zstd")]
    [TestCase("xz")]
    [TestCase("zip -0")]
    public void AFlippedBitIsCalledDamageAndNotAMalformedRecord(string packer)
    {
        byte[] packed = Archives.Pack(packer, Plain);
        packed[packed.Length / 2] ^= 0x40;
        Assert.That(ErrorOf(packed), Does.Contain("damaged"));
    }

    [TestCase("zip")]
    [TestCase("tar -z")]
    public void AnArchiveMayHoldNotesBesideOneTrace(string archiver)
    {
        byte[] note = "hello"u8.ToArray();
        byte[] packed = Archives.Pack(
            archiver, ("README.md", note), ("__MACOSX/._t", note), ("lab/t.xz", Archives.Pack("xz", Plain)));
        Assert.That(Read(packed), Is.EqualTo(Read(Plain)));
        Assert.That(ErrorOf(Archives.Pack(archiver, ("a", Plain), ("b", Plain))), Does.Contain("such as 'a' and 'b'"));
        Assert.That(ErrorOf(Archives.Pack(archiver, ("README", note))), Does.Contain("holds no trace"));
    }

    [Test]
    public void OtherPackingsAreNamed()
    {
        Assert.That(ErrorOf([0x37, 0x7A, 0xBC, 0xAF, 0x27, 0x1C]), Does.Contain("packed with 7z"));
        Assert.That(ErrorOf(Archives.Pack("zip", ("xl/workbook.xml", Plain))), Does.Contain("save its sheet as CSV"));
    }

    private static string ErrorOf(byte[] content) => Assert.Throws<InputException>(() => Read(content))!.Message;

    private static string Read(byte[] content) => Read(new MemoryStream(content));

    private static string Read(Stream stream)
    {
        using var trace = new TraceFile(stream, "t");
        return TraceRuns.ReferencesOf(trace);
    }
}
