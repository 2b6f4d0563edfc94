using Spear2Emu.Emulator.Fast;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Trials;

/// <summary>
/// Fast engines that serve one copy of a run after another, so that its blocks are translated only once. All the
/// copies must be of one machine, and must use the same data memory object, which translated code
/// addresses directly.
/// </summary>
internal sealed class SharedEngines : IDisposable
{
    private FastEngine? _timed;
    private FastEngine? _untimed;

    /// <summary>The engine that keeps the caches and the clock up to date, as any run's does.</summary>
    public FastEngine TimedFor(Machine machine, RunOptions options)
    {
        _timed ??= new FastEngine(machine, options, isShared: true);
        _timed.MoveTo(machine);
        return _timed;
    }

    /// <summary>The engine that tells the caches nothing, and gives its log to <paramref name="bound"/>.</summary>
    public FastEngine UntimedFor(Machine machine, RunOptions options, CycleBound bound)
    {
        _untimed ??= new FastEngine(machine, options, isShared: true, (bound.Fetches.Plan, bound.Data.Plan));
        _untimed.MoveTo(machine, bound);
        return _untimed;
    }

    public void Dispose()
    {
        _timed?.Dispose();
        _untimed?.Dispose();
    }
}
