using System.Text.Json;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Emulator;

internal sealed class VectorTests
{
    private const string OnChip = "memory.kind=internal memory.data-size=4KiB";

    private static IEnumerable<string> Programs => Vectors.Hardware.Select(vector => vector.Text("name"));

    private static IEnumerable<int> TimingCases => Enumerable.Range(0, Vectors.Timing.Count);

    private static Engine[] Engines => Runs.Engines;

    [Test]
    public void EndsAsTheHardwareDoes(
        [ValueSource(nameof(Programs))] string name, [ValueSource(nameof(Engines))] Engine engine)
    {
        JsonElement vector = Vectors.HardwareCase(name);
        using var simulation = new Simulation(Runs.BareMachine(OnChip), Vectors.ProgramOf(vector), Runs.On(engine));
        RunResult result = simulation.Run();

        byte[] memory = new byte[4096];
        foreach (JsonProperty row in vector.GetProperty("memory").EnumerateObject())
        {
            Convert.FromHexString(row.Value.GetString()!).CopyTo(memory, int.Parse(row.Name));
        }

        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Stop, Is.EqualTo(StopReason.Halt), result.Fault?.ToString());
            Assert.That(result.Cycles, Is.EqualTo(vector.Number("cycles")));
            Assert.That(result.Instructions, Is.EqualTo(vector.Number("instructions")));
            Assert.That(result.TakenJumps, Is.EqualTo(vector.Number("taken_jumps")));
            Assert.That(result.State!.Registers, Is.EqualTo(vector.GetProperty("registers").Deserialize<uint[]>()));
            Assert.That(
                result.State.FramePointers, Is.EqualTo(vector.GetProperty("frame_pointers").Deserialize<uint[]>()));
            Assert.That(result.State.Status, Is.EqualTo(vector.Number("status")));
            Assert.That(Convert.ToHexString(simulation.Machine.Data.Bytes), Is.EqualTo(Convert.ToHexString(memory)));
            if (engine == Engine.Fast && Runs.HostTranslates)
            {
                Assert.That(simulation.NativeCycles, Is.GreaterThan(result.Cycles / 4), "cycles in native code");
            }
        }
    }

    [Test]
    public void PipelineMatchesTheHardwareInEveryCycle([ValueSource(nameof(Programs))] string name)
    {
        JsonElement vector = Vectors.HardwareCase(name);
        var machine = new Machine(Runs.BareMachine(OnChip), Vectors.ProgramOf(vector), new RunOptions());
        var pipeline = new PipelineEngine(machine, entry: 0);
        List<(string Fetch, string Status)> cycles = [];
        while (!pipeline.HasHalted && cycles.Count < 100_000)
        {
            cycles.Add(($"{pipeline.FetchPc:x}", $"{machine.Control.Status:x2}"));
            pipeline.Step();
        }

        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                string.Join(' ', cycles.Select(cycle => cycle.Fetch)), Is.EqualTo(vector.Text("fetch_by_cycle")));
            Assert.That(
                string.Concat(cycles.Select(cycle => cycle.Status)), Is.EqualTo(vector.Text("status_by_cycle")));
        }
    }

    [Test]
    public void StallsAsTheIndependentModelDoes(
        [ValueSource(nameof(TimingCases))] int index, [ValueSource(nameof(Engines))] Engine engine)
    {
        JsonElement vector = Vectors.Timing[index];
        RunResult result = Simulation.Run(
            Vectors.MachineOf(vector), Vectors.ProgramOf(Vectors.HardwareCase(vector.Text("program"))),
            Runs.On(engine));

        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Cycles, Is.EqualTo(vector.Number("cycles")));
            Assert.That(result.FetchStalls, Is.EqualTo(vector.GetProperty("stalls").Number("fetch")));
            Assert.That(result.DataStalls, Is.EqualTo(vector.GetProperty("stalls").Number("data")));
            Vectors.AssertCaches(vector, result.Caches);
        }
    }
}
