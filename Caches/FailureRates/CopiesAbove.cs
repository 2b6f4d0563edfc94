using Spear2Emu.Memory;

namespace Spear2Emu.Caches.FailureRates;

/// <summary>Watches an L1, and keeps for each line, or part of one, the read of the L2 that brought it.</summary>
internal sealed class CopiesAbove(ExposureTracker tracker, int lineBytes, int trackedLineBytes) : ICacheObserver
{
    private readonly int _partBytes = Math.Min(lineBytes, trackedLineBytes);

    // By address, so that it does not matter how lines move between frames.
    private readonly Dictionary<ulong, TrackedRead> _reads = [];

    // The demand access that the fill in progress is for.
    private Access? _missed;

    public void OnLookup(int setIndex, int way, bool isHit, in Access access)
    {
        tracker.Asking = this;
        _missed = isHit || access.IsPrefetch ? null : access;
        if (!isHit || access.IsPrefetch)
        {
            return;
        }

        ulong first = access.Address & ~(ulong)(_partBytes - 1);
        for (ulong offset = 0; offset < access.Address - first + (ulong)access.SizeBytes; offset += (ulong)_partBytes)
        {
            // A line that a store or a write buffer has filled never came from the L2.
            if (_reads.TryGetValue(first + offset, out TrackedRead? read))
            {
                Use(read, first + offset, access);
            }
        }
    }

    public void OnEvict(int setIndex, int way, ulong lineAddress, bool isDirty)
    {
        for (ulong offset = 0; offset < (ulong)lineBytes; offset += (ulong)_partBytes)
        {
            End(lineAddress + offset, isDirty);
            if (isDirty)
            {
                // An inclusive L2 may be taking this copy to memory with its own victim, which no lookup shows.
                tracker.Clocks.Forget(lineAddress + offset, _partBytes);
            }
        }
    }

    /// <summary>The L2 has served a part of the line that is being filled.</summary>
    public void Keep(TrackedRead read, ulong address)
    {
        // One is left over if the line was invalidated while it was being filled.
        End(address, isDirty: false);
        _reads[address] = read;
        if (_missed is { } access)
        {
            Use(read, address, access);
        }
    }

    private void Use(TrackedRead read, ulong part, in Access access)
    {
        long start = (long)(access.Address - part);
        (long first, long end) = (Math.Max(start, 0), Math.Min(start + access.SizeBytes, _partBytes));
        if (first < end)
        {
            tracker.Use(read, access.Kind, part + (ulong)first, (int)(end - first));
        }
    }

    private void End(ulong part, bool isDirty)
    {
        if (_reads.Remove(part, out TrackedRead? read))
        {
            read.WasWrittenBack = isDirty;
            tracker.Release(read);
        }
    }
}
