namespace Spear2Emu.Common.Metrics;

/// <summary>
/// Every counter of one machine. Counters always count, so that their owners need not know about warm-up or regions
/// of interest; the bank takes away what they counted outside.
/// </summary>
internal sealed class CounterBank
{
    private readonly List<Counter> _counters = [];
    private readonly List<IAccrues> _accruing = [];

    // While measuring, each counter's uncounted share; otherwise, its counted share.
    private ulong[]? _other;
    private bool _isWarm = true;
    private bool _isInRegion = true;

    public bool IsMeasuring { get; private set; } = true;

    public bool IsInRegion => _isInRegion;

    /// <summary>Whether some part of the run has been left out.</summary>
    public bool IsPartial => _other is not null;

    public bool HasRegion { get; private set; }

    /// <summary>Whether vulnerability factors and fault sampling, too, cover only the measured part.</summary>
    public bool BoundsExposure { get; init; }

    public Counter Create(string name)
    {
        var counter = new Counter(name);
        _counters.Add(counter);
        return counter;
    }

    public void Add(IAccrues figure) => _accruing.Add(figure);

    public void BeginWarmUp() => Update(isWarm: false, _isInRegion);

    public void EndWarmUp() => Update(isWarm: true, _isInRegion);

    /// <summary>The first mark that begins a region discards all that came before it; later regions add up.</summary>
    public void Mark(bool begins)
    {
        if (begins && !HasRegion)
        {
            Update(_isWarm, isInRegion: false);
            _other = new ulong[_counters.Count];
            _accruing.ForEach(figure => figure.Forget());
        }

        HasRegion = true;
        Update(_isWarm, begins);
    }

    /// <summary>Ends the run: from here on each counter holds its measured share.</summary>
    public void Close()
    {
        Settle();
        if (_other is null)
        {
            return;
        }

        Update(_isWarm, isInRegion: false);
        for (int i = 0; i < _counters.Count; i++)
        {
            _counters[i].Value = _other[i];
        }
    }

    private void Settle() => _accruing.ForEach(figure => figure.Settle());

    private void Update(bool isWarm, bool isInRegion)
    {
        (_isWarm, _isInRegion) = (isWarm, isInRegion);
        if (IsMeasuring == (isWarm && isInRegion))
        {
            return;
        }

        Settle();
        IsMeasuring = !IsMeasuring;
        _other ??= new ulong[_counters.Count];
        for (int i = 0; i < _counters.Count; i++)
        {
            _other[i] = _counters[i].Value - _other[i];
        }
    }
}
