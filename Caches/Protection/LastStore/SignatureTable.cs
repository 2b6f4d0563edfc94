using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Caches.Protection.LastStore;

/// <summary>Two-bit saturating counters, indexed by a signature's low bits and tagged with the rest.</summary>
internal sealed class SignatureTable : IFaultTarget
{
    private const int CounterBits = 2;
    private const uint Saturated = 3;
    private const uint Confident = 2;

    // An entry is its counter, its tag above that, and this mark.
    private const uint InUse = 1u << 31;

    // Each set is kept in the order of use, the latest first.
    private readonly uint[] _entries;
    private readonly int _ways;
    private readonly int _setBits;

    public SignatureTable(string name, int entries, int ways, int signatureBits)
    {
        (_entries, _ways, _setBits) = (new uint[entries], ways, BitOperations.Log2((uint)(entries / ways)));
        Shape = new(name, "entry", entries, signatureBits - _setBits + CounterBits) { Reach = FaultReach.NeverAlone };
    }

    public FaultTargetShape Shape { get; }

    /// <summary>As the paper counts, without a valid bit; with several ways, also their order.</summary>
    public long StorageBits => (long)Shape.Rows * (Shape.Bits + CacheGeometry.BitsFor(_ways));

    /// <summary>Null if the table does not hold the signature.</summary>
    public uint? CountOf(uint signature) =>
        Find(signature) is >= 0 and int way ? SetOf(signature)[way] & Saturated : null;

    public bool Predicts(uint signature) => CountOf(signature) >= Confident;

    /// <summary>A line has left with this signature.</summary>
    public void Confirm(uint signature)
    {
        Span<uint> set = SetOf(signature);
        int way = Find(signature);
        uint count = way < 0 ? Confident : Math.Min((set[way] & Saturated) + 1, Saturated);
        set[..(way < 0 ? _ways - 1 : way)].CopyTo(set[1..]);
        set[0] = KeyOf(signature) | count;
    }

    /// <summary>A store has followed this signature after all.</summary>
    public void Refute(uint signature)
    {
        if (CountOf(signature) > 0)
        {
            SetOf(signature)[Find(signature)]--;
        }
    }

    public Holding Describe(int row, int bit) =>
        new($"the {(bit < CounterBits ? "counter" : "tag")} of a last-store signature");

    public void Flip(int row, int bit) => _entries[row] = (_entries[row] ^ (1u << bit)) | InUse;

    private uint KeyOf(uint signature) => InUse | (signature >> _setBits << CounterBits);

    private Span<uint> SetOf(uint signature) =>
        _entries.AsSpan((int)(signature & ((1u << _setBits) - 1)) * _ways, _ways);

    private int Find(uint signature) =>
        SetOf(signature).IndexOfAnyInRange(KeyOf(signature), KeyOf(signature) | Saturated);
}
