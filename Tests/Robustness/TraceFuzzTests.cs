using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Robustness;

/// <summary>Each trace reader gives references or an <see cref="InputException"/> for any mutated input.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class TraceFuzzTests
{
    private const int Cases = 250;

    private static readonly Dictionary<string, string[]> Texts = new()
    {
        ["guessed columns"] =
        [
            "r 5a10\nw 5a14\nr 6b20\n", "l 0x2200 3\ns 0x2204 0\n", "0x4011: R 0x7f10\n0x4015: W 0x7f18\n#eof\n",
            "0xaa00 READ 15\n0xaa40 IFETCH 20\n",
        ],
        ["CSV"] =
        [
            "pc,kind,address,size\n0x40,w,0x7f10,16\n0x44,r,0x7f20,4\n",
            "sep=;\nLab 3;;\n\"Note\";\"Address (dec)\";\"Type\"\n\"a;b\";23056;R\n;;\n;23060;W\n",
        ],
        ["given columns"] = ["# 0 2222aa00 4\n# 1 2222aa04 1\n", "who op where size\n1 0 0x5100 3\n1 2 0x6200 2\n"],
        ["Lackey"] = ["==1== Lackey\nSB 00500000\nI  00500000,4\n*I  00500004,4\nresult 7\n---- L 00600000,8\n"],
        ["cache commands"] = ["2 100\n1 20\n4 20\n5 20\n3 20\n", "w 20 4\nc 0 0\nv 20 1\nm 20 4\nv 0 0\n"],
    };

    private static readonly Dictionary<string, byte[]> Binaries = new()
    {
        ["CloudSuite"] = TraceRuns.Sample("cloudsuite.bin"),
        ["Dinero"] = Convert.FromHexString("800B400003000200CDAB00F01000000001000000020001000000000000000400"),
    };

    private static IEnumerable<string> TextReaders => Texts.Keys;

    private static IEnumerable<string> BinaryReaders => Binaries.Keys;

    [TestCaseSource(nameof(TextReaders))]
    public void Text(string reader)
    {
        TraceReading reading = reader == "given columns" ? new(default, "skip kind address size", "2=modify") : new();
        Fuzzing.Run(Cases, mutator => mutator.Text(mutator.Pick(Texts[reader])), input => Read(input, reading));
    }

    [TestCaseSource(nameof(BinaryReaders))]
    public void Binary(string reader) =>
        Fuzzing.Run(Cases, mutator => mutator.Bytes(Binaries[reader]), input => Read(input, new TraceReading()));

    /// <summary>What is still accepted must be the whole trace, unchanged.</summary>
    [TestCase("gzip")]
    [TestCase("bzip2 -1")]
    [TestCase("xz -0 --block-size=200")]
    [TestCase("zstd --long=28")]
    [TestCase("zip")]
    [TestCase("tar -b1")]
    public void Archive(string packer)
    {
        byte[] plain = Encoding.ASCII.GetBytes(
            string.Concat(Enumerable.Range(0, 80).Select(i => $"{i % 3} {i * 977:x}\n")));
        byte[] packed = Archives.Pack(packer, plain);
        string whole = Read(plain, new TraceReading());

        // Plain tar has no checksum of its contents. Naming the format keeps a damaged magic number from being binary.
        bool guardsContent = !packer.StartsWith("tar", StringComparison.Ordinal);
        Fuzzing.Run(
            Cases * 9 / 8,

            // Hardly any mutated archive is accepted, so a tenth stay intact to show that the check can pass.
            mutator => mutator.Pick(Enumerable.Range(0, 10).ToList()) == 0 ? packed : mutator.Bytes(packed),
            input =>
            {
                if (Read(input, new TraceReading(TraceFormat.Din)) != whole && guardsContent)
                {
                    throw new InvalidDataException("A damaged archive gave another trace.");
                }
            });
    }

    private static string Read(byte[] content, TraceReading reading)
    {
        using var trace = new TraceFile(new MemoryStream(content), "t", reading);
        return TraceRuns.ReferencesOf(trace);
    }
}
