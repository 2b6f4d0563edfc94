using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Caches.Rehearsals;
using Spear2Emu.Caches.Reporting;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Memory;

namespace Spear2Emu.Tests.Support;

/// <summary>
/// Plays references into a hierarchy, one a cycle, without a program. In a script, "R10", "W10" and "I10" read, write
/// and fetch at a hex address, "R10@104" gives the PC, and "+20" lets 20 cycles pass.
/// </summary>
internal sealed class CacheBench
{
    private const ulong DefaultPc = 0x1000;

    private readonly List<int> _stalls = [];

    public CacheBench(MachineDescription machine, string script, bool classify = false)
        : this(machine, script, classify,
            RehearsalLog.Rehearse(machine.Hierarchy, partial => _ = new CacheBench(machine, script, false, partial)))
    {
    }

    private CacheBench(MachineDescription machine, string script, bool classify, RehearsalLog? rehearsalLog)
    {
        var bank = new CounterBank();
        Hierarchy = new Hierarchy(machine.Hierarchy, machine.Seed, bank, classify, rehearsalLog);
        Memory = new MemorySystem(Hierarchy, bank);
        Continue(script);
    }

    public Hierarchy Hierarchy { get; }

    public MemorySystem Memory { get; }

    /// <summary>For each reference, 'h' or 'm' as it hit or missed in its L1.</summary>
    public string Outcomes { get; private set; } = "";

    public IReadOnlyList<int> Stalls => _stalls;

    public Table Metrics => Hierarchy.Report(instructions: 0);

    public static CacheBench Play(string settings, string script) => new(Runs.BareMachine(settings), script);

    /// <summary>Reads lines named by letters in an L1D that has a single set of 16-byte lines.</summary>
    public static CacheBench PlayLetters(int ways, string settings, string letters) => Play(
        $"l1d.size={16 * ways} l1d.line=16 l1d.ways={ways} {settings}",
        string.Join(' ', letters.Select(letter => $"R{16 * (letter - 'A'):x}")));

    public void Continue(string script) =>
        Array.ForEach(script.Split(' ', StringSplitOptions.RemoveEmptyEntries), Step);

    public ulong Count(string path) => Metrics.Count(path);

    /// <summary>A figure of the energy model, so far.</summary>
    public double Energy(string path)
    {
        Hierarchy.Energy!.Settle();
        return (double)Hierarchy.Energy.Report().At(path);
    }

    /// <summary>The letters of the lines in the L1D, by set and way.</summary>
    public string Letters() =>
        string.Concat(CacheReport.Contents(Hierarchy.L1D!).Select(line => (char)('A' + (line.Address / 16))));

    private void Step(string step)
    {
        if (step[0] == '+')
        {
            Memory.PassCycles(int.Parse(step));
            return;
        }

        ulong[] numbers = [.. step[1..].Split('@').Select(hex => Convert.ToUInt64(hex, 16))];
        Cache? first = step[0] == 'I' ? Hierarchy.Instructions.Cache : Hierarchy.Data.Cache;
        ulong? missesBefore = first?.Counters.Misses;
        Hierarchy.Ticks?.BeginCycle(executes: true);
        Memory.PassCycles(1);
        _stalls.Add(step[0] == 'I'
            ? Memory.ServeFetch(numbers[0])
            : Memory.AccessData(step[0] == 'W' ? AccessKind.Write : AccessKind.Read, numbers[0], 4,
                numbers.Length > 1 ? numbers[1] : DefaultPc));
        Outcomes += first?.Counters.Misses == missesBefore ? 'h' : 'm';
    }
}
