using Spear2Emu.Common;

namespace Spear2Emu.Tests.Support;

/// <summary>Draws small hierarchies, as settings for <see cref="Runs.BareMachine"/>.</summary>
internal sealed class RandomMachines(SeededRandom random)
{
    public string Create()
    {
        List<string> settings =
        [
            $"seed={random.Next(1000)}",
            $"memory.kind={Pick("external", "external", "external", "internal")}",
            $"memory.latency={random.Next(12)}",
            $"memory.data-size={Pick(RandomPrograms.DataBytes, RandomPrograms.DataBytes - 4)}",
        ];
        foreach (string cache in (string[])["l1i", "l1d", "l2"])
        {
            if (random.Next(cache == "l2" ? 2 : 6) > 0)
            {
                settings.AddRange(Cache().Select(setting => $"{cache}.{setting}"));
            }
        }

        return string.Join(' ', settings);
    }

    private IEnumerable<string> Cache()
    {
        (int line, int ways) = (Pick(4, 8, 16, 32, 64), Pick(1, 1, 2, 3, 4, 40));
        return
        [
            $"size={line * ways * Pick(1, 2, 4, 16, ways == 1 ? 2048 : 8)}",
            $"line={line}",
            $"ways={ways}",
            $"replacement={Pick("lru", "fifo", "random")}",
            $"write={Pick("through", "back")}",
            $"write-allocate={Pick("true", "false")}",
            $"hit-latency={Pick(1, 1, 2, 3)}",
        ];
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
