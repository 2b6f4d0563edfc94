using System.Runtime.InteropServices;
using Spear2Emu.Common;

namespace Spear2Emu.Caches.Replacement;

/// <summary>
/// For each reference of a recorded stream, when its line is next used. It takes four bytes a reference.
/// </summary>
internal sealed class LineFuture
{
    private const int Never = int.MaxValue;
    private const int MaxReferences = 1 << 30;

    private readonly List<int> _nextUse = [];
    private readonly Dictionary<ulong, (int First, int Last)> _uses = [];

    public void Append(ulong line)
    {
        if (_nextUse.Count == MaxReferences)
        {
            throw new InputException(
                $"belady can look ahead over {MaxReferences:N0} changes of line; shorten the run.");
        }

        ref (int First, int Last) uses = ref CollectionsMarshal.GetValueRefOrAddDefault(_uses, line, out bool wasUsed);
        if (wasUsed)
        {
            _nextUse[uses.Last] = _nextUse.Count;
        }

        uses = (wasUsed ? uses.First : _nextUse.Count, _nextUse.Count);
        _nextUse.Add(Never);
    }

    public Reader Read() => new(_nextUse, _uses.ToDictionary(line => line.Key, line => line.Value.First));

    /// <summary>Follows the stream as it happens again.</summary>
    internal sealed class Reader(List<int> nextUse, Dictionary<ulong, int> upcoming)
    {
        private int _position;

        public bool HasDeparted { get; private set; }

        public void Advance(ulong line)
        {
            HasDeparted |= NextUseOf(line) != _position;
            if (!HasDeparted)
            {
                upcoming[line] = nextUse[_position++];
            }
        }

        public int NextUseOf(ulong line) => upcoming.GetValueOrDefault(line, Never);
    }
}
