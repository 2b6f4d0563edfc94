using Spear2Emu.Caches.Core;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Protection.Guards;

internal enum ErrorModel
{
    Direct,
    Adjacent,
    Random,
    Column,
}

internal sealed record InjectSettings
{
    [Setting("Errors strike the line just accessed, its neighbour, any place, or one column of every row.")]
    public ErrorModel Model { get; init; }

    [Setting("The chance for each access (direct, adjacent) or cycle; by default the paper's.", Max = 1)]
    public double? Rate { get; init; }

    [Setting("Adjacent bits that each error flips.", Min = 1, Max = 64)]
    public int Bits { get; init; } = 1;

    [Setting("Cycles of warm-up, without errors.", Max = 1e18)]
    public long After { get; init; }

    [Setting("The last cycle with errors; the rest of the run drains them.", Max = 1e18, WordForZero = "end")]
    public long Until { get; init; }
}

/// <summary>Kim and Somani's four error models. They strike the lines and their guard's entries alike.</summary>
[Mechanism("inject", "Follows random errors through one undisturbed run, and counts those that would propagate.")]
internal sealed class ErrorInjector
    : IAccessGate, ICacheObserver, IDirtyObserver, IAccessFinisher, IReportsMetrics, IWarns, IInjectsErrors
{
    private readonly CacheContext _context;
    private readonly CacheGeometry _geometry;
    private readonly Clock _clock;
    private readonly InjectSettings _settings;
    private readonly SeededRandom _random;
    private readonly int _lineBits;
    private readonly double _rate;
    private readonly ulong _lastCycle;

    // The cycle of the next error; or, in the models that follow accesses, how many are left until it.
    private ulong _next;

    public ErrorInjector(CacheContext cache, InjectSettings settings)
    {
        (_geometry, _clock, _settings, _random) = (cache.Geometry, cache.Surroundings.Clock, settings, cache.Random);
        _context = cache;
        cache.Require(settings.Until == 0 || settings.Until > settings.After, "until to be later than after");
        cache.Require(
            settings.Model != ErrorModel.Adjacent || cache.Sets > 1, "two sets for a line to have a neighbour");
        LineLayout layout = LineLayout.Of(cache);
        (_lineBits, Errors) = (layout.Bits, new ErrorPatterns(cache.Cache, layout));
        _rate = settings.Rate
            ?? settings.Model switch { ErrorModel.Random => 2e-7, ErrorModel.Column => 5e-9, _ => 1e-6 };
        _lastCycle = settings.Until == 0 ? ulong.MaxValue : (ulong)settings.Until;
        _next = DrawGap() + (FollowsAccesses ? 0 : (ulong)settings.After);
    }

    public ErrorPatterns Errors { get; }

    public string? Warning => _context.Surroundings.Counters.IsPartial
        ? $"{_context.Key} takes no notice of --warmup or marks; its keys after and until limit the errors"
        : null;

    public long WorstCaseWait => 0;

    public long WorstCaseFinish => 0;

    private bool FollowsAccesses => _settings.Model is ErrorModel.Direct or ErrorModel.Adjacent;

    private int EntryBits => Errors.Guard?.Code.EntryBits ?? 0;

    private int Entries => Errors.Guard?.Entries.Count ?? 0;

    public int Admit(in Access access)
    {
        StrikeUntil(Math.Max(access.Cycle, 1) - 1);
        return 0;
    }

    public void OnLookup(int setIndex, int way, bool isHit, in Access access) => Errors.LookUp(setIndex, way, access);

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        if (isDirty)
        {
            Errors.WriteBack(_geometry.FrameOf(setIndex, way));
        }

        Errors.Vacate(_geometry.FrameOf(setIndex, way));
    }

    public void OnDirtied(int frame)
    {
    }

    public void OnCleaning(int frame) => Errors.WriteBack(frame);

    public int Finish(int frame, in Access access)
    {
        if (FollowsAccesses && frame >= 0 && access.Cycle > (ulong)_settings.After && access.Cycle <= _lastCycle
            && --_next == 0)
        {
            _next = DrawGap();
            StrikeRow(_settings.Model == ErrorModel.Direct ? frame : NeighbourOf(frame));
        }

        return 0;
    }

    public void Report(Table metrics)
    {
        // Catching up early changes nothing: no access can come before now.
        StrikeUntil(_clock.Now);
        Errors.Guard?.Scrubber?.RunUntil(_clock.Now);
        Errors.Report(metrics);
    }

    /// <summary>Trials up to and including the next success: a geometric variate.</summary>
    private ulong DrawGap() =>
        1 + (ulong)double.MinNumber(1e18, Math.Log(1 - _random.NextDouble()) / SmallNumbers.LogP1(-_rate));

    private int NeighbourOf(int frame)
    {
        int step = _random.Next(2) == 0 ? _geometry.Ways : -_geometry.Ways;
        return frame + step >= 0 && frame + step < _geometry.Frames ? frame + step : frame - step;
    }

    /// <summary>Any bit of a line, or of its entry if it has one.</summary>
    private void StrikeRow(int frame)
    {
        int entry = Errors.Guard?.Entries.Find(frame) ?? -1;
        int column = _random.Next(_lineBits + (entry < 0 ? 0 : EntryBits));
        Strike(column < _lineBits ? frame : entry, column);
    }

    private void StrikeUntil(ulong cycle)
    {
        for (; !FollowsAccesses && _next <= Math.Min(cycle, _lastCycle); _next += DrawGap())
        {
            Errors.Guard?.Scrubber?.RunUntil(_next);
            if (_settings.Model == ErrorModel.Column)
            {
                int column = _random.Next(_lineBits + EntryBits);
                for (int row = 0; row < (column < _lineBits ? _geometry.Frames : Entries); row++)
                {
                    Strike(row, column);
                }

                continue;
            }

            double inLines = (double)_geometry.Frames * _lineBits;
            bool isLine = _random.NextDouble() * (inLines + ((double)Entries * EntryBits)) < inLines;
            Strike(
                _random.Next(isLine ? _geometry.Frames : Entries),
                isLine ? _random.Next(_lineBits) : _lineBits + _random.Next(EntryBits));
        }
    }

    /// <param name="column">The lines' columns, then the entries'.</param>
    private void Strike(int row, int column)
    {
        if (column < _lineBits)
        {
            Errors.StrikeLine(row, column, _settings.Bits);
        }
        else
        {
            Errors.StrikeEntry(row, column - _lineBits, _settings.Bits);
        }
    }
}
