using System.Text.Json;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Studies.Shards;
using Spear2Emu.Studies.Workloads;

namespace Spear2Emu.Studies.Sweeps;

/// <summary>The journal of a sweep, with the whole result of each run that has ended.</summary>
internal sealed class SweepJournal : IDisposable
{
    private const int Schema = 1;

    private readonly string _path;
    private readonly SweepGrid _grid;
    private readonly Dictionary<string, Workload> _workloads;
    private readonly JsonSerializerOptions _json;
    private readonly Dictionary<(string Workload, string Label), SweepRun> _earlier = [];
    private readonly JournalFile _file;

    public SweepJournal(
        string path, StudyIdentity identity, IEnumerable<Workload> workloads, SweepGrid grid, MachineLoader loader)
    {
        _path = path;
        _grid = grid;
        _workloads = workloads.ToDictionary(workload => workload.Name);
        _json = ShardJson.Options(loader, path);

        // The machines are kept whole and not as a digest, since a later version may describe them with more keys.
        var header = new Table
        {
            ["schema"] = Schema,
            ["programs"] = identity.Programs,
            ["options"] = identity.Options,
            ["labels"] = grid.Points.Select(point => point.Label),
            ["machines"] = grid.Points.Select(point => point.Machine.Describe()),
        };
        _file = new JournalFile(path, "sweep", header, "program, input, machine or option", ReadRun);
    }

    /// <summary>The runs that an earlier attempt had finished.</summary>
    public int Resumed => _earlier.Count;

    public SweepRun? Find(Workload workload, SweepPoint point) =>
        _earlier.GetValueOrDefault((workload.Name, point.Label));

    public void Append(Workload workload, SweepRun run)
    {
        if (run.Result.Stop != StopReason.Interrupted)
        {
            var entry =
                new Entry(StoredRun.Of(run, _grid), (workload as ProgramWorkload)?.Directory?.Dependencies ?? []);
            _file.Append(JsonSerializer.SerializeToUtf8Bytes(entry, _json));
        }
    }

    public void Dispose() => _file.Dispose();

    private void ReadRun(ReadOnlyMemory<byte> text)
    {
        Entry entry = JsonSerializer.Deserialize<Entry>(text.Span, _json) ?? throw new JsonException();
        StoredRun run = entry.Run;
        if ((_workloads[run.Program] as ProgramWorkload)?.Directory?.FindChanged(entry.Files) is { } changed)
        {
            throw new InputException(
                $"{_path}: {changed}, which {run.Program} reads, has changed since this journal was written; restore "
                + "it, or name a new journal.");
        }

        SweepPoint point = _grid.Points[run.Point];
        _earlier[(run.Program, point.Label)] = new SweepRun(run.Program, point, run.Result, run.RanAlone);
    }

    /// <summary>The names of its members are the file format.</summary>
    /// <param name="Files">As <see cref="InputDirectory.Dependencies"/>.</param>
    private sealed record Entry(StoredRun Run, SortedDictionary<string, string> Files);
}
