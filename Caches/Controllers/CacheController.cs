using Spear2Emu.Caches.Description;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>A published controller for one cache. <see cref="ControllerRules"/> says what suits.</summary>
[Mechanism("controller", "Times misses as a published controller does: blocking, or non-blocking with MSHRs.")]
internal sealed class CacheController : IMemoryPort, IHasParts, IReportsMetrics, IDeclaresTraits
{
    private readonly IMemoryPort _next;
    private readonly IReportsMetrics _controller;

    public CacheController(CacheContext cache, ControllerSettings settings)
    {
        _controller = settings.Kind == ControllerKind.Blocking
            ? new BlockingController(cache, settings)
            : new NonBlockingCache(cache, settings);
        _next = (_controller as NonBlockingCache)?.Outbox ?? (IMemoryPort)_controller;
    }

    public object[] Parts => [_controller];

    public static Type[] TraitsIn(CacheDescription cache) =>
        cache.SettingsOf<ControllerSettings>()!.Kind == ControllerKind.Blocking
            ? [typeof(IOwnsBus)]
            : [typeof(IOverlapsMisses)];

    public int Serve(in Access access) => _next.Serve(access);

    public long WorstCaseCycles(int sizeBytes) => _next.WorstCaseCycles(sizeBytes);

    public void Report(Table metrics) => _controller.Report(metrics);
}
