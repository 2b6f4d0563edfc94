using System.Runtime.CompilerServices;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Core;

/// <summary>
/// Calls a hook of each of a cache's observers. The first three get a call site each, because the runtime makes a
/// site that always meets the same class three times as fast as one in a loop that meets several.
/// </summary>
internal static class ObserverCalls
{
    private const int OwnSites = 3;

    private interface ICall
    {
        void Make(ICacheObserver observer);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void TellLookup(this ICacheObserver[] observers, int set, int way, bool isHit, in Access access) =>
        Tell(observers, new Lookup(set, way, isHit, in access));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void TellEviction(this ICacheObserver[] observers, int set, int way, ulong address, bool isDirty) =>
        Tell(observers, new Eviction(set, way, address, isDirty));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void TellAllocation(this ICacheObserver[] observers, int set, int way, in Access access) =>
        Tell(observers, new Allocation(set, way, in access));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tell<TCall>(ICacheObserver[] observers, TCall call)
        where TCall : ICall, allows ref struct
    {
        if (observers.Length == 0)
        {
            return;
        }

        call.Make(observers[0]);
        if (observers.Length > 1)
        {
            call.Make(observers[1]);
        }

        if (observers.Length > 2)
        {
            call.Make(observers[2]);
        }

        for (int i = OwnSites; i < observers.Length; i++)
        {
            call.Make(observers[i]);
        }
    }

    private readonly ref struct Lookup(int set, int way, bool isHit, ref readonly Access access) : ICall
    {
        private readonly ref readonly Access _access = ref access;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Make(ICacheObserver observer) => observer.OnLookup(set, way, isHit, _access);
    }

    private readonly struct Eviction(int set, int way, ulong address, bool isDirty) : ICall
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Make(ICacheObserver observer) => observer.OnEvict(set, way, address, isDirty);
    }

    private readonly ref struct Allocation(int set, int way, ref readonly Access access) : ICall
    {
        private readonly ref readonly Access _access = ref access;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Make(ICacheObserver observer) => observer.OnAllocate(set, way, _access);
    }
}
