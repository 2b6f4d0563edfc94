using System.IO.Compression;
using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Tests.Support;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.Disassembling;
using Spear2Emu.Toolchain.Output;

namespace Spear2Emu.Tests.Robustness;

/// <summary>
/// Every mutated input gives a result or an <see cref="InputException"/>. What a reader accepts is also used, since
/// a value that slips through fails only then.
/// </summary>
[Parallelizable(ParallelScope.All)]
internal sealed class FuzzTests
{
    private const int Cases = 500;
    private const string SmallMachine = "memory.data-size=32KiB l1i.size=64 l1i.line=16 l1d.size=64 l1d.line=16";

    private static readonly string[] SmallPrograms = ["hello", "echo", "ticks", "primes16", "sort"];

    private static readonly string[] TextTraces =
    [
        "2 100\n0 20\n2 104\n1 ff40 comment\n3 8\n# note\n2 100\n",
        "i 100 2\nr 1e 8\nw 40 4\ni 102 2\nm 7 1\n",
        "==1== Lackey\nI  0400d7d4,8\n L 04ff2a80,8\n S 1ffefff8,4\n M 0421c7f0,4\nI  0400d7dc,3\n",
    ];

    [Test]
    public void Elf()
    {
        byte[][] samples = [.. SmallPrograms.Append("matmul").Select(name => BundledPrograms.Find(name)!)];
        Fuzz(mutator => mutator.Bytes(mutator.Pick(samples)), input => Use(ProgramLoader.Parse(input, "p", null)));
    }

    [Test]
    public void SRecords()
    {
        string[] samples = [.. SmallPrograms.Where(name => name != "primes16").Select(name => SRecordWriter.Write(
            Assembler.Build([new SourceFile("p.s", SourceOf(name))], new AssemblerOptions())))];
        Fuzz(
            mutator => mutator.Pick([true, false])
                ? mutator.Text(mutator.Pick(samples))
                : WithOneValidRecordChanged(mutator, mutator.Pick(samples)),
            input => Use(ProgramLoader.Parse(input, "p", null)));
    }

    [Test]
    public void Assembly()
    {
        string[] samples = [.. SmallPrograms.Select(SourceOf),
            File.ReadAllText(Repository.PathOf("Tests", "Robustness", "directives.s"))];
        Assembler.Assemble(samples[^1]);
        Fuzz(
            mutator => mutator.Text(mutator.Pick([mutator.Pick(samples), samples[^1]])),
            input => ElfWriter.Write(
                Assembler.Build([new SourceFile("p.s", InputFile.DecodeText(input, "p.s"))], new AssemblerOptions())));
    }

    [Test]
    public void Traces()
    {
        using var directory = new TemporaryDirectory();
        Processes.Spear2("run", "ticks", "--max-cycles", "300", "--trace-out", directory.PathOf("t.spear2"));
        Processes.Run(Processes.RequireTool("xz"), ["--keep", directory.PathOf("t.spear2")]);
        string[] texts = [.. TextTraces, directory.Read("t.spear2")];
        byte[] own = Encoding.UTF8.GetBytes(texts[^1]);
        using var zstd = new ZstdSharp.Compressor();
        byte[][] binaries =
            [Gzip(own), zstd.Wrap(own).ToArray(), File.ReadAllBytes(directory.PathOf("t.spear2.xz")), ChampSim()];
        MachineDescription machine = Runs.BareMachine(SmallMachine);
        Fuzz(
            mutator => mutator.Pick([true, false])
                ? mutator.Text(mutator.Pick(texts))
                : mutator.Bytes(mutator.Pick(binaries)),
            input => TraceRuns.Replay(input, machine));
    }

    [Test]
    public void MachineFiles()
    {
        using var directory = new TemporaryDirectory();
        var random = new SeededRandom(1, "machines");
        Table[] machines =
        [
            .. Enumerable.Range(0, 150).Select(_ => Runs.BareMachine(new RandomMachines(random).Create()))
                .Concat(Presets.All.Select(preset => Runs.Machine(preset.Name, "memory.data-size=32KiB"))
                    .Where(machine => machine.Hierarchy.Caches.All(cache => cache.Geometry.SizeBytes <= 256 << 10)))
                .Select(machine => machine.Describe()),
        ];
        string[] samples = [.. machines.Select(Runs.Json), .. machines.Select(machine => Toml(machine, ""))];
        ProgramImage program = Assembler.Assemble("ldli r2, 64\nstw r2, r2\nldw r1, r2\nldw r1, r0\njmpi 0");
        Fuzz(mutator => mutator.Text(mutator.Pick(samples)), input => Runs.Json(Simulation.Run(
            new MachineLoader().Load(directory.Write("m", input)), program, new() { MaxCycles = 5000 }).Describe()));
    }

    private static void Fuzz(Func<Mutator, byte[]> mutate, Action<byte[]> read) => Fuzzing.Run(Cases, mutate, read);

    private static void Use(ProgramImage program)
    {
        Assert.That(program.Lines.Entries, Is.Ordered.By("Start"));
        Disassembler.Disassemble(program);
        Simulation.Run(Runs.BareMachine(SmallMachine), program, new() { MaxCycles = 2000 }).Describe();
    }

    private static string SourceOf(string name) => File.ReadAllText(Repository.PathOf("programs", $"{name}.s"))
        .Replace(".include \"console.inc\"", File.ReadAllText(Repository.PathOf("programs", "console.inc")));

    /// <summary>The checksum would stop any other change from getting far.</summary>
    private static byte[] WithOneValidRecordChanged(Mutator mutator, string records)
    {
        string old = mutator.Pick(records.Split('\n', StringSplitOptions.RemoveEmptyEntries)).Trim();
        byte[] fields = mutator.Bytes(Convert.FromHexString(old[4..^2]));
        fields = [(byte)(fields.Length + 1), .. fields];
        string type = mutator.Pick([old[..2], old[..2], "S1", "S2", "S5", "S9"]);
        return Encoding.UTF8.GetBytes(
            records.Replace(old, type + Convert.ToHexString([.. fields, SRecordReader.Checksum(fields)])));
    }

    private static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    // The instruction pointer, eight bytes of branch and registers, two stores and four loads.
    private static byte[] ChampSim() =>
    [
        .. Enumerable.Range(0, 6).SelectMany(i => (long[])[0x400000 + (4 * i), 0, 0x9000 * (i % 2), 0, 0x7000, 0, 0, 0])
            .SelectMany(BitConverter.GetBytes),
    ];

    private static string Toml(Table table, string path) =>
        (path == "" ? "" : $"[{path[..^1]}]\n")
        + string.Concat(table.Where(key => key.Value is not Table).Select(key =>
            $"{key.Key} = {System.Text.Json.JsonSerializer.Serialize(key.Value)}\n"))
        + string.Concat(table.Where(key => key.Value is Table).Select(key =>
            Toml((Table)key.Value, $"{path}{key.Key}.")));
}
