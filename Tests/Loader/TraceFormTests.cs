using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Replay;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Loader;

/// <summary>The forms that traces from courses and other tools have.</summary>
internal sealed class TraceFormTests
{
    private const string ReadThenWrite = "Read 5a10+1 0, Write 5a14+1 0";

    // The counts are the accesses of the default machine, whose L1D has lines of 16 bytes.
    [TestCase("cloudsuite.bin", null, null, "4 2 0", null)]
    [TestCase("glued.lackey", null, null, "3 1 0", "0 skipped, and 2 read")]
    [TestCase("mixed.lackey", null, null, "2 0 0", "'result 7': 1 skipped")]
    [TestCase("superblock.lackey", null, null, "1 0 0", "'SB 00500000': 1 skipped")]
    [TestCase("decimal-size.txt", null, null, "0 11 0", "the sizes look decimal")]
    [TestCase("decimal-size.txt", "kind address:hex size:dec", null, "0 6 0", null)]
    [TestCase("extra-column.txt", null, null, "0 0 2", "the third looks like the address")]
    [TestCase("extra-column.txt", "skip kind address:hex", null, "0 2 0", null)]
    [TestCase("compute-label.data", null, null, "2 1 1", "--kinds 0=read,1=write,2=skip")]
    [TestCase("compute-label.data", null, "0=read,1=write,2=skip", "0 1 1", null)]
    [TestCase("compute-label.data", "kind address:hex", "2=skip", "0 1 1", null)]
    [TestCase("no-size.txt", null, null, "0 2 1", null)]
    [TestCase("pin.txt", null, null, "0 1 1", null)]
    [TestCase("load-store.txt", null, null, "0 1 1", null)]
    [TestCase("address-first.txt", null, null, "0 1 1", null)]
    [TestCase("comma.csv", "kind address:dec", null, "0 1 1", null)]
    [TestCase("comma.csv", "kind address:dec size:dec skip", null, "0 4 4", null)]
    [TestCase("hash.txt", "skip kind address:hex", null, "0 1 1", null)]
    [TestCase("hash.txt", "kind address:hex", null, "0 1 1", null)]
    [TestCase("t.din.bz2", null, null, "0 1 1", null)]
    [TestCase("t.zip", null, null, "0 1 1", null)]
    [TestCase("t.tgz", null, null, "0 1 1", null)]
    [TestCase("long-window.din.zst", null, null, "0 1 1", null)]
    public void ASampleGivesItsFetchesReadsAndWrites(
        string file, string? columns, string? kinds, string counts, string? warning)
    {
        using var trace =
            new TraceFile(new MemoryStream(TraceRuns.Sample(file)), file, new TraceReading(default, columns, kinds));
        Table result = TraceReplay.Run(trace, Runs.Machine(), new StudyOptions()).Describe();
        string[] counters = ["l1i.reads", "l1d.reads", "l1d.writes"];
        Assert.That(string.Join(' ', counters.Select(name => result.Count($"caches.{name}"))), Is.EqualTo(counts));
        Assert.That(result["warnings"], warning is null ? Is.Empty : Has.One.Items.And.One.Contains(warning));
    }

    [TestCase("second-member.din.gz", "the gzip data is cut short or damaged")]
    [TestCase("block-missing.champsim.xz", "the xz data is cut short or damaged")]
    [TestCase("comma.csv", "ambiguous; settle it with --columns \"kind address:hex skip skip\", or address:dec")]
    [TestCase("hash.txt", "every line is a comment")]
    public void ASampleThatIsDamagedOrUnclearIsRefused(string file, string message)
    {
        ProcessResult run = Processes.Spear2("replay", Repository.PathOf("Tests", "Vectors", "Traces", file));
        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Error, Does.Contain(message));
    }

    [TestCase("r 5a10\nw 5a14\n")]
    [TestCase("load 0x5a10\nstore 0x5a14\n")]
    [TestCase("LD 0x5a10\nST 0x5a14\n")]
    [TestCase("l 0x5a10 3\ns 0x5a14 12\n")]
    [TestCase("0x5a10 R\n0x5a14 W\n")]
    [TestCase("0x5a10 READ 15\n0x5a14 WRITE 2200\n")]
    [TestCase("5a10 P_MEM_RD 15\n5a14 P_MEM_WR 22\n")]
    [TestCase("R:3:5a10\nW:7:5a14\n")]
    [TestCase("r,0x5a10\nw,0x5a14\n")]
    [TestCase("r 5a10 # first\nw 5a14 # second\n")]
    [TestCase("type address\nr 5a10\nw 5a14\n")]
    [TestCase("op,address\nread,0x5a10\nwrite,0x5a14\n")]
    [TestCase("\"Time (ns)\";\"Memory address\";\"R/W\"\n\"1,5\";\"5a10\";\"R\"\n\"2,5\";\"5a14\";\"W\"\n")]
    [TestCase("sep=;\nLab 3 trace;;\n;;\nNote;Address (dec);Type\na b;23056;R\n;;\n;23060;W\n;;\n")]
    [TestCase("time,op,address (dec)\nns,,bytes\n1.5,r,23056.0\n2.5,w,23060.0\n")]
    [TestCase("TIME,op,address\n#DIV/0!,r,5a10\n#N/A,w,5a14\n#3,w,5a18\n")]
    [TestCase(",addr,what\n0,0x5a10,load\n1,0x5a14,store\n")]
    [TestCase("note\taccess type\taddress\nx y\tR\t5a10\nz\tW\t5a14\n")]
    public void AUsualFormIsRecognisedHoweverItIsSaved(string text)
    {
        string[] spellings =
        [
            text, text.TrimEnd('\n'), text.Replace("\n", "\r\n"), text.Replace('\n', '\r'), text.ToUpperInvariant(),
            "\n# a comment\n" + text.Replace("\n", "  \n\n "),
        ];
        foreach (string spelling in spellings)
        {
            foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode])
            {
                (string references, TraceAccount account) =
                    Read([.. encoding.Preamble, .. encoding.GetBytes(spelling)]);
                Assert.That(references, Is.EqualTo(ReadThenWrite), spelling);
                Assert.That(account.Warnings, Is.Empty, spelling);
            }
        }
    }

    [TestCase("0x401111: R 0x7f10\n#eof\n", null, null, "Read 7f10+1 401111")]
    [TestCase("pc,kind,address,size\n0x40,w,0x7f10,16\n", null, null, "Write 7f10+16 40")]
    [TestCase("0x7f10\n0x7f20\n", null, null, "Read 7f10+1 0, Read 7f20+1 0")]
    [TestCase("i 4a0 3\nl 7f10 3\n", null, null, "Fetch 4a0+1 4a0, Read 7f10+1 4a0")]
    [TestCase("00101100\n", "address:bin", null, "Read 2c+1 0")]
    [TestCase("what where\nr 18446744073709551615\n", "kind address:dec", null, "Read ffffffffffffffff+1 0")]
    [TestCase(" M 40,12\n", "kind address:hex size", "m=modify", "Read 40+12 0, Write 40+12 0")]
    [TestCase("GET 0x40\nidle\nPUT 0x44\n", null, "get=read,put=write,idle=skip", "Read 40+1 0, Write 44+1 0")]
    [TestCase("0 43\n1 47\n", null, "0=write,1=read", "Write 40+4 0, Read 44+4 0")]
    [TestCase("I am done\nI  00000040,2\n###I  00000042,2\n", null, null, "Fetch 40+2 40, Fetch 42+2 42")]
    public void EachColumnIsRead(string text, string? columns, string? kinds, string references) =>
        Assert.That(Read(Encoding.UTF8.GetBytes(text), columns, kinds).References, Is.EqualTo(references));

    [TestCase("0 4096\n0 4100\n1 8192\n", "the addresses look decimal")]
    [TestCase("0 5a10 8\n1 5a18 2\n", "din has no sizes")]
    [TestCase("R 4 0x5a10\nW 4 0x5a14\n", "most sizes are above")]
    [TestCase("r 1000\nw 1004\n", "was taken for hexadecimal; settle it with --columns")]
    [TestCase("load 0x5a10 8\nstore 0x5a18 4\n", "use --columns \"kind address:hex size:dec\"")]
    [TestCase("0x5a10 0\n0x5a14 1\n", "the kinds are numbers")]
    [TestCase("address,dirty\n0x5a10,yes\n", "all records were read as reads")]
    public void ADoubtfulReadingDrawsAWarning(string text, string warning) =>
        Assert.That(Read(Encoding.UTF8.GetBytes(text)).Account.Warnings.Single(), Does.Contain(warning));

    [TestCase("r 4096\nw 4100\n", "t:1: cannot read 'r 4096': the base of the addresses is ambiguous")]
    [TestCase("kind,address\nr,100\n", "t:2: cannot read 'r,100': the base of the addresses is ambiguous")]
    [TestCase("r 00101100\n", "or address:bin")]
    [TestCase("load 0x4011 0x5a10\n", "ambiguous which field is the address")]
    [TestCase("op,vaddr,paddr\nr,0x1,0x2\n", "several columns of one kind")]
    [TestCase("r 5a10\nw 5a14 r 5a18\n", "t:2: cannot read 'w 5a14 r 5a18' as \"kind address:hex\": it has 4 fields")]
    [TestCase("r 5a10\nw\n", "it ends before field 2, the address")]
    [TestCase("r\nw 5a14\n", "t:1:")]
    [TestCase("peek 5a10\nread 5a14\n", "t:1:")]
    [TestCase("x 5a10\nw 5a14\n", "t:1:")]
    [TestCase("r 5a10\nm 5a14\n", "--kinds m=read")]
    [TestCase("op,addr\nr,5a10\nw,1.00E+10\n", "t:3:")]
    [TestCase("r 5a10\nr 10000000000000000\n", "at most 64 bits")]
    [TestCase("I  00000040,2\nI  000000", "t:2: cannot read 'I  000000' as lackey")]
    [TestCase("\x01\x02\0\x03\x04\x05\x06\x07\x08\x09", "neither text nor a binary trace")]
    public void WhatIsAmbiguousOrBrokenIsRefused(string text, string message) => Assert.That(
        () => Read(Encoding.UTF8.GetBytes(text)), Throws.TypeOf<InputException>().With.Message.Contain(message));

    [TestCase("kind adress", null, "'adress' is no column")]
    [TestCase("kind size", null, "needs an address")]
    [TestCase("address address", null, "address twice")]
    [TestCase("kind address:oct", null, "may end in :hex")]
    [TestCase(null, "0", "expected WORD=MEANING")]
    [TestCase(null, "0=raed", "Did you mean 'read'")]
    [TestCase("address", "0=read", "needs a kind")]
    public void AWrongOptionIsNamed(string? columns, string? kinds, string message) => Assert.That(
        () => new TraceReading(default, columns, kinds), Throws.TypeOf<InputException>().With.Message.Contain(message));

    [Test]
    public void ACloudSuiteRecordHasFourStoresAndFourLoads()
    {
        // The instruction pointer; two words of flags and registers; the stores; the loads; the address space.
        long[] record = [0x4000, 0x0605_0403_0201_0101, 0x0807, 0x500, 0, 0, 0x508, 0x600, 0, 0, 0x608, 0x0101];
        const string Expected =
            "Fetch 4000+1 4000, Read 600+1 4000, Read 608+1 4000, Write 500+1 4000, Write 508+1 4000";
        foreach (int count in (int[])[1, 2, 1000])
        {
            byte[] content =
                [.. Enumerable.Repeat(record, count).SelectMany(each => each).SelectMany(BitConverter.GetBytes)];
            Assert.That(Read(content).References, Is.EqualTo(string.Join(", ", Enumerable.Repeat(Expected, count))));
        }
    }

    [Test]
    public void TheWrongChampSimLayoutDrawsAWarning()
    {
        using TraceFile trace = TraceRuns.Open(TraceRuns.Sample("cloudsuite.bin"), TraceFormat.ChampSim);
        Assert.That(
            TraceReplay.Run(trace, Runs.Machine(), new StudyOptions()).Warnings, Has.One.Contains("are at address 0"));
    }

    [Test]
    public void DinerosBinaryFormatIsAnAddressASizeAndALabel()
    {
        byte[] content = Convert.FromHexString("800B400003000200" + "CDAB00F010000000" + "0100000002000100");
        Assert.That(
            Read(content).References, Is.EqualTo("Fetch 400b80+3 400b80, Read f000abcd+16 400b80, Write 1+2 400b80"));
        Assert.That(() => Read(content[..^1]), Throws.TypeOf<InputException>().With.Message.Contain("record 3"));
    }

    [Test]
    public void TheReportShowsHowTheTraceWasUnderstood()
    {
        ProcessResult run = Processes.Spear2("replay", Repository.PathOf("Tests", "Vectors", "Traces", "pin.txt"));
        Assert.That(run.Error, Does.Contain("Format: columns \"pc:hex kind address:hex\";"));
        Assert.That(run.Error, Does.Contain(
            "First record: line 1, '0x401111: R 0x7ffc0010', is a read of 1 byte at 0x7ffc0010 (PC 0x401111)\n"
            + "In all: fetches 0, reads 1, writes 1\n"));
    }

    [Test]
    public void ShardsThatReadATraceDifferentlyDoNotMerge()
    {
        using var directory = new TemporaryDirectory();
        string trace = directory.Write("t", TraceRuns.Sample("compute-label.data"));
        string[] sweep = ["sweep", trace, "--vary", "l1d.ways=1,2", "--shard"];
        Processes.Spear2([.. sweep, "1/2", "--json", directory.PathOf("1.json")]);
        Processes.Spear2([.. sweep, "2/2", "--json", directory.PathOf("2.json"), "--kinds", "2=skip"]);
        Assert.That(
            Processes.Spear2("merge", directory.PathOf("1.json"), directory.PathOf("2.json")).Error,
            Does.Contain("different programs"));
    }

    private static (string References, TraceAccount Account) Read(
        byte[] content, string? columns = null, string? kinds = null)
    {
        using var trace = new TraceFile(new MemoryStream(content), "t", new TraceReading(default, columns, kinds));
        return (TraceRuns.ReferencesOf(trace), trace.Account);
    }
}
