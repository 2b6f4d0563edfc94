using System.Runtime.InteropServices;

namespace Spear2Emu.Studies.Models;

/// <summary>
/// A fully associative LRU stack that knows each line's depth to a power of two. Rung r holds the lines that a cache
/// of 2^r lines has and one of half the size has not, so an access moves one line down from each rung above its own.
/// </summary>
internal sealed class RecencyLadder
{
    private const int None = -1;
    private const int Hints = 4096;

    private readonly Dictionary<ulong, int> _nodeOf = [];
    private readonly List<Node> _nodes = [];

    // Where a line with these low bits was found last, which saves most accesses the dictionary.
    private readonly int[] _hints = new int[Hints];

    // The least recent line of each rung, once the rung is full.
    private readonly int[] _lastOf;
    private int _newest = None;
    private int _oldest = None;

    public RecencyLadder(int rungs) => _lastOf = [.. Enumerable.Repeat(None, rungs)];

    /// <returns>The lowest rung whose cache hits, or the number of rungs if none does.</returns>
    public int Access(ulong line)
    {
        ref int hint = ref _hints[line % Hints];
        int node = hint;
        bool isHeld = (node < _nodes.Count && _nodes[node].Line == line) || _nodeOf.TryGetValue(line, out node);
        int rung = isHeld ? _nodes[node].Rung : _lastOf.Length;
        if (isHeld && rung == 0)
        {
            return 0;
        }

        node = isHeld ? node : Admit(line);
        hint = node;
        Span<Node> nodes = CollectionsMarshal.AsSpan(_nodes);
        int ownRung = nodes[node].Rung;
        if (node != _newest)
        {
            MoveToTop(nodes, node);
        }

        for (int above = 0; above < ownRung; above++)
        {
            nodes[_lastOf[above]].Rung++;
            _lastOf[above] = nodes[_lastOf[above]].Newer;
        }

        return rung;
    }

    /// <summary>Puts a line at the bottom of the stack, in place of the oldest if the stack is full.</summary>
    private int Admit(ulong line)
    {
        if (_lastOf[^1] == None)
        {
            int rung = Array.IndexOf(_lastOf, None);
            _nodes.Add(new Node { Newer = _oldest, Older = None, Rung = rung });
            (_oldest == None ? ref _newest : ref CollectionsMarshal.AsSpan(_nodes)[_oldest].Older) = _nodes.Count - 1;
            _oldest = _nodes.Count - 1;
            _lastOf[rung] = _nodes.Count == 1 << rung ? _oldest : None;
        }
        else
        {
            _nodeOf.Remove(_nodes[_oldest].Line);
        }

        CollectionsMarshal.AsSpan(_nodes)[_oldest].Line = line;
        return _nodeOf[line] = _oldest;
    }

    private void MoveToTop(Span<Node> nodes, int node)
    {
        ref Node moved = ref nodes[node];
        _lastOf[moved.Rung] = _lastOf[moved.Rung] == node ? moved.Newer : _lastOf[moved.Rung];
        nodes[moved.Newer].Older = moved.Older;
        (moved.Older == None ? ref _oldest : ref nodes[moved.Older].Newer) = moved.Newer;
        (moved.Newer, moved.Older, moved.Rung) = (None, _newest, 0);
        nodes[_newest].Newer = node;
        _newest = node;
    }

    private struct Node
    {
        public ulong Line;
        public int Newer;
        public int Older;
        public int Rung;
    }
}
