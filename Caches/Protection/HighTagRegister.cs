using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Caches.Protection;

/// <summary>
/// The high bits of the first tag that was filled, which most later tags share. Comparing with it replaces the
/// compiler's hints of the paper.
/// </summary>
internal sealed class HighTagRegister(string name, int tagBits, int highBits, bool servesTagArray) : IFaultTarget
{
    private readonly ErrorCode _code = servesTagArray ? new SecDed(highBits) : new Parity(1);
    private ulong _stored;
    private uint _check;
    private bool _isSet;

    public FaultTargetShape Shape => new(name, "entry", Rows: 1, highBits + _code.CheckBits)
    {
        Reach = servesTagArray ? FaultReach.AtOnce : FaultReach.NeverAlone,
    };

    public bool ServesTagArray => servesTagArray;

    public int LowBits => tagBits - highBits;

    /// <summary>What it holds when it is not damaged.</summary>
    public ulong Value { get; private set; }

    public bool IsDamaged => _stored != Value || _check != _code.Encode(Value);

    public bool Matches(ulong tag) => tag >> LowBits == Value;

    public void NoteFill(ulong tag)
    {
        if (!_isSet)
        {
            Write(tag >> LowBits);
        }
    }

    public void Write(ulong value) => (_isSet, Value, _stored, _check) = (true, value, value, _code.Encode(value));

    public Verdict Read(out ulong value)
    {
        Verdict verdict = _code.Decode(ref _stored, ref _check);
        value = _stored;
        return verdict;
    }

    public void Flip(int row, int bit)
    {
        _stored ^= bit < highBits ? 1UL << bit : 0;
        _check ^= bit < highBits ? 0 : 1u << (bit - highBits);
    }

    public Holding Describe(int row, int bit) => new($"the high tag bits 0x{Value:x} that lines share");
}
