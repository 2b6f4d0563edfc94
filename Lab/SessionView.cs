using System.Text;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Lab;

/// <summary>What the page shows of one machine. Its size depends neither on the run nor on the caches.</summary>
internal sealed class SessionView(Session session, LabProgram program, Viewport viewport)
{
    private const int ChartColumns = 12;
    private const int ChartCycles = 2048;
    private const int MemoryBytes = 128;
    private const int OutputBytes = 8192;
    private const int CodeBefore = 24;
    private const int CodeWords = 96;

    private Hierarchy Hierarchy => session.Machine.Memory.Hierarchy;

    public object Describe()
    {
        ulong first =
            Math.Max(session.StartOfLatest(ChartColumns), session.Cycle - Math.Min(session.Cycle, ChartCycles));
        var chart = Chart.Of(session.Cycles(first, session.Cycle));
        CycleView? current = session.Current;
        RunResult? result = session.HasEnded ? session.Result() : null;
        uint pc = current?.Stages[(int)Stage.Execute].Pc ?? session.Pc;
        return new
        {
            session.Cycle,
            Ending = result is null ? null : Ending(result),
            HasFailed = result?.Fault is not null,
            Current = current,
            Chart = chart,
            Code = Code(pc),
            Line = program.LineAt(pc),
            Registers = session.Registers(),
            FramePointers = session.Machine.Control.FramePointers.ToArray(),
            session.Machine.Control.Status,
            Memory = Memory(),
            Output = Encoding.UTF8.GetString([.. session.Output.Skip(session.Output.Count - OutputBytes)]),
            Stack = session.Stack(),
            Steps = session.Machine.Memory.UnfrozenCycles.Value,
            Samples = session.Samples.ToList(),
            Counts = Hierarchy.Caches.Select(Counts).ToList(),
            Energy = result?.Energy.Count > 0 ? EnergyWords.Totals(result).Split('\n') : [],
            Cache = Contents(),
            Flips = session.Flips.ToList(),
            Story = session.Story(),
        };
    }

    private static string Ending(RunResult result) => result.Stop switch
    {
        StopReason.Halt => $"halted with exit code {result.ExitCode}",
        StopReason.Limit => "stopped at the lab's cycle limit",
        StopReason.Due => $"unrecoverable error: {result.Fault}",
        _ => $"guest fault: {result.Fault}",
    };

    private static object Counts(Cache cache) => new
    {
        cache.Name,
        cache.Counters.Accesses,
        cache.Counters.Misses,
        Writebacks = cache.Counters.Writebacks.Value,
    };

    private List<object> Code(uint pc) =>
    [
        .. from offset in Enumerable.Range(0, CodeWords)
           let index = pc - Math.Min(pc, CodeBefore) + (uint)offset
           let word = session.Machine.Code.Read(index)
           where word != CodeMemory.NoCode
           let function = session.Program.Symbols.FunctionAt(index)
           let label = function?.Address == index ? function.Name : null
           select new { Pc = index, Label = label, Text = session.Names.Spell(index, word) },
    ];

    private object? Memory()
    {
        string place = viewport.Memory.Trim();
        long address = session.Program.Symbols.Find(place) is { Kind: SymbolKind.Data } symbol ? symbol.Address
            : Numbers.TryParseInteger(place, out long number) ? number
            : -1;
        if (address < 0 || address >= session.Machine.Data.Bytes.Length)
        {
            return null;
        }

        uint start = (uint)address & ~15u;
        return new
        {
            Address = start,
            Bytes = session.ReadMemory(start, MemoryBytes).Select(value => (int)value).ToList(),
            Names = Enumerable.Range(0, MemoryBytes / 16)
                .Select(row => session.Names.OfAddress(start + (16 * (ulong)row))).ToList(),
        };
    }

    /// <summary>Without the cache that is asked for, the first one is shown.</summary>
    private object? Contents()
    {
        int index = Hierarchy.Caches.ToList().FindIndex(cache => cache.Name == viewport.Cache);
        return Hierarchy.Caches.Count == 0
            ? null
            : new CacheView(session, program, Math.Max(index, 0), viewport).Describe();
    }
}
