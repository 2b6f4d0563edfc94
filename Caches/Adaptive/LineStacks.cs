using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.Adaptive;

/// <summary>The tags of an LRU cache and nothing else, each set from the most to the least recently used.</summary>
internal sealed class LineStacks(int sets, int ways)
{
    private readonly ulong[] _lines = [.. Enumerable.Repeat(TagStore.Empty, sets * ways)];

    /// <summary>Puts a line on top of its set.</summary>
    /// <returns>The depth that it had, or -1.</returns>
    public int Use(ulong line)
    {
        Span<ulong> stack = _lines.AsSpan(((int)line & (sets - 1)) * ways, ways);
        int depth = stack.IndexOf(line);
        stack[..(depth < 0 ? ways - 1 : depth)].CopyTo(stack[1..]);
        stack[0] = line;
        return depth;
    }
}
