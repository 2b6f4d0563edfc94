using Spear2Emu.Caches.Adaptive.Accounting;
using Spear2Emu.Caches.Adaptive.Dvfs;
using Spear2Emu.Caches.Adaptive.Resizing;
using Spear2Emu.Caches.Adaptive.Ways;
using Spear2Emu.Caches.Controllers;
using Spear2Emu.Caches.Defects;
using Spear2Emu.Caches.FailureRates;
using Spear2Emu.Caches.Organisation;
using Spear2Emu.Caches.Prefetching;
using Spear2Emu.Caches.Protection;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Caches.Protection.LastStore;
using Spear2Emu.Caches.Protection.Smartag;
using Spear2Emu.Caches.Replacement;
using Spear2Emu.Caches.Tags;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Caches.Vulnerability;

namespace Spear2Emu.Caches.Description;

/// <summary>
/// The one registration that makes a mechanism usable in machine files, sweeps, listings and reports.
/// </summary>
internal static class BuiltInMechanisms
{
    public static IReadOnlyList<Type> Types =>
    [
        typeof(Lru),
        typeof(Fifo),
        typeof(RandomReplacement),
        typeof(Lfu),
        typeof(TreePlru),
        typeof(Nmru),
        typeof(ModuloCounter),
        typeof(Srrip),
        typeof(Brrip),
        typeof(Drrip),
        typeof(AccessIntervalPredictor),
        typeof(LiveTimePredictor),
        typeof(DeadBlockReplacement),
        typeof(Belady),
        typeof(LaLru),
        typeof(LaFifo),

        typeof(AlwaysPrefetcher),
        typeof(MissPrefetcher),
        typeof(TaggedPrefetcher),
        typeof(LoadForwardPrefetcher),
        typeof(SubLinePrefetcher),
        typeof(StridePrefetcher),
        typeof(DeadBlockCorrelatingPrefetcher),
        typeof(FlowBlockPrefetcher),

        typeof(LineLock),
        typeof(PagedCache),
        typeof(CtCache),
        typeof(TagPartition),
        typeof(Parma),
        typeof(Macau),

        typeof(UtilisationDvfs),
        typeof(WayReconfiguration),
        typeof(PhaseResizing),
        typeof(AccountingCache),

        // Variation looks for the TLB.
        typeof(InstructionTlb),
        typeof(ProcessVariation),

        typeof(TagProtection),
        typeof(DataProtection),
        typeof(Avf),
        typeof(TagReplicationBuffer),
        typeof(SmartTags),
        typeof(LastStorePredictor),

        // The errors have to meet an access before the guard gives its line an entry; the scrubber looks for both.
        typeof(ErrorInjector),
        typeof(ParityCache),
        typeof(ShadowCache),
        typeof(SelectiveCheck),
        typeof(Scrubber),

        // Those that stand between a cache and the next level, from the far end to the near.
        typeof(CacheController),
        typeof(RegisteredMode),
        typeof(SerialLookup),
        typeof(EarlyRestart),
        typeof(CriticalWordFirst),
        typeof(WriteBuffer),
        typeof(StreamBuffers),
        typeof(VictimCache),
        typeof(DisabledFrames),
    ];
}
