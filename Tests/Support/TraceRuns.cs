using System.Text;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;
using Spear2Emu.Studies.Replay;

namespace Spear2Emu.Tests.Support;

/// <summary>Replays traces inside the test process.</summary>
internal static class TraceRuns
{
    public static byte[] Mixed { get; } = File.ReadAllBytes(Repository.PathOf("Tests", "Vectors", "mixed.xdin.gz"));

    /// <summary>A file of Tests/Vectors/Traces.</summary>
    public static byte[] Sample(string name) =>
        File.ReadAllBytes(Repository.PathOf("Tests", "Vectors", "Traces", name));

    public static TraceFile Open(byte[] content, TraceFormat format = TraceFormat.Auto) =>
        new(new MemoryStream(content), "t", new TraceReading(format));

    /// <summary>Each as "KIND ADDRESS+SIZE PC".</summary>
    public static string ReferencesOf(TraceFile trace)
    {
        List<Reference> all = [];
        var writer = new ReferenceWriter(batch =>
        {
            all.AddRange(batch.References);
            return batch;
        });
        trace.Read(writer);
        writer.Finish();
        return string.Join(", ", all.Where(each => each.Kind != ReferenceKind.Boundary)
            .Select(each => $"{each.Kind} {each.Address:x}+{each.Length} {each.Pc:x}"));
    }

    public static Table Replay(byte[] content, MachineDescription machine, StudyOptions? options = null)
    {
        using TraceFile trace = Open(content);
        return TraceReplay.Run(trace, machine, options ?? new StudyOptions()).Describe();
    }

    public static Table Replay(string text, string settings, StudyOptions? options = null) =>
        Replay(Encoding.UTF8.GetBytes(text), Runs.BareMachine(settings), options);
}
