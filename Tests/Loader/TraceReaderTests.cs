using System.Buffers.Binary;
using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Loader;

internal sealed class TraceReaderTests
{
    private const string Din = "2 400b82\n0 ffffffffffffff10 ignored\n1 abcdef\n3 8\n";
    private const string Xdin = "i 400b80 3\nr 7fff0000abcd 10\nw 1 2\nm 8 4\n";
    private const string Lackey =
        "==17== Lackey\n==17== \nI  00400b80,3\n L 7fff0000abcd,16\n S 01,2\n M 08,4\n==17== Exit\n";
    private const string Own = "spear2-trace 1\ni 80000000 1f 2\nw 10 2 8000003a\n";

    [TestCase(Din,
        "Fetch 400b80+4 400b80, Read ffffffffffffff10+4 400b80, Write abcdec+4 400b80, OtherRead 8+4 400b80")]
    [TestCase(Xdin, "Fetch 400b80+3 400b80, Read 7fff0000abcd+16 400b80, Write 1+2 400b80, OtherRead 8+4 400b80")]
    [TestCase(Lackey,
        "Fetch 400b80+3 400b80, Read 7fff0000abcd+16 400b80, Write 1+2 400b80, Read 8+4 400b80, Write 8+4 400b80")]
    [TestCase(Own, "FetchRun 80000000+31 80000000, Write 10+2 8000003a")]
    public void EachTextFormatReadsTheSameHoweverItIsWritten(string text, string expected)
    {
        string[] spellings =
        [
            text, text.TrimEnd('\n'), text.Replace("\n", "\r\n"), text.Replace('\n', '\r'), text.Replace(' ', '\t'),
            text.ToUpperInvariant(), text.ToLowerInvariant(), "\n# a comment\n" + text.Replace("\n", "  \n\n "),
            text.Replace(" 7fff", " 0x7fff").Replace(" abc", " 0Xabc").Replace(" ffff", " 0xffff")
                .Replace(" 8000", " 0x8000"),
        ];
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32];
        foreach (string spelling in spellings)
        {
            Assert.That(Read(Encoding.ASCII.GetBytes(spelling)), Is.EqualTo(expected), spelling);
            Assert.That(Read(Encoding.Unicode.GetBytes(spelling)), Is.EqualTo(expected), spelling);
            foreach (Encoding encoding in encodings)
            {
                byte[] content = [.. encoding.Preamble, .. encoding.GetBytes(spelling)];
                Assert.That(Read(new Trickle(content)), Is.EqualTo(expected), $"{encoding.WebName}: {spelling}");
            }
        }
    }

    [Test]
    public void AddressesOfEveryLengthReadAsTheyWereWritten() => Seeds.ForEach(200, random =>
    {
        string digits = string.Concat(
            Enumerable.Range(0, 1 + random.Next(16)).Select(_ => "0123456789abcdefABCDEF"[random.Next(22)]));
        Assert.That(
            Read(Encoding.ASCII.GetBytes($"r {digits} 1")), Is.EqualTo($"Read {Convert.ToUInt64(digits, 16):x}+1 0"));
        Assert.That(Read(Encoding.ASCII.GetBytes($"1 {digits}\n")),
            Is.EqualTo($"Write {Convert.ToUInt64(digits, 16) & ~3UL:x}+4 0"));
    });

    [Test]
    public void AChampSimRecordIsAFetchThenItsLoadsThenItsStores()
    {
        byte[] record = new byte[64];
        foreach ((int offset, ulong value) in new[] { (0, 0x4000_0000_0042UL), (8, 0x0101UL), (24, 0x500UL),
            (32, 0x600UL), (56, 0x700UL) })
        {
            BinaryPrimitives.WriteUInt64LittleEndian(record.AsSpan(offset), value);
        }

        Assert.That(
            Read(record).Replace("400000000042", "pc"),
            Is.EqualTo("Fetch pc+1 pc, Read 600+1 pc, Read 700+1 pc, Write 500+1 pc"));
        Assert.That(ErrorOf([.. record, .. record[..63]]), Does.StartWith("t: record 2 is cut short"));
    }

    [TestCase("0 10\n\n7 10\n", "t:3: cannot read '7 10' as din: a record starts with 0")]
    [TestCase("0 10\r\n0 1g\r\n", "t:2: cannot read '0 1g' as din: the address must be")]
    [TestCase("0 10\n0\n", "t:2: cannot read '0' as din: the address must be")]
    [TestCase("0 10\n00 10\n", "t:2:")]
    [TestCase("0 11111111111111111", "at most 16 digits")]
    [TestCase("r 10 4\nr 10\n", "t:2: cannot read 'r 10' as xdin: the size must be")]
    [TestCase("r 10 0\n", "1 to 65535 bytes")]
    [TestCase("r ffffffffffffffff 2\n", "within the 64-bit address space")]
    [TestCase("I  10,4x\n", "more on the line")]
    [TestCase("==1== Lackey\n", "--trace-mem=yes")]
    [TestCase("spear2-trace 2\n", "start with 'spear2-trace 1'")]
    [TestCase("spear2-trace 1\ni 1 1 0\n", "t:2:")]
    [TestCase("spear2-trace 1\ni 2 1 0\nu 5\n", "before the first reference")]
    [TestCase("#\nonce upon a time\n", "t:2: cannot read 'once upon a time': this is not a din")]
    [TestCase("", "holds no references")]
    public void AMalformedRecordNamesItsLine(string text, string message) =>
        Assert.That(ErrorOf(Encoding.ASCII.GetBytes(text)), Does.Contain(message));

    [TestCase(100_000)]
    [TestCase(1_000_000)]
    public void AnEndlessLineIsRefusedAtItsNumberFarIntoTheTrace(int length) => Assert.That(
        ErrorOf(
            Encoding.ASCII.GetBytes(
                string.Concat(Enumerable.Repeat("0 100\r\n", 99_999)) + "0 1 " + new string('x', length))),
        Does.StartWith("t:100000:").And.Contain("longer than"));

    private static string ErrorOf(byte[] content) => Assert.Throws<InputException>(() => Read(content))!.Message;

    private static string Read(byte[] content) => Read(new MemoryStream(content));

    private static string Read(Stream stream)
    {
        using var trace = new TraceFile(stream, "t");
        return TraceRuns.ReferencesOf(trace);
    }
}
