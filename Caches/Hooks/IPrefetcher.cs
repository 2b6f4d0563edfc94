using System.Runtime.CompilerServices;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches;

/// <summary>How a demand access went.</summary>
public enum AccessOutcome
{
    /// <summary>Its line was there, and had been used before.</summary>
    Hit,

    /// <summary>Its line was there because of a prefetch, and this is its first use.</summary>
    FirstUse,

    /// <summary>Its line was absent.</summary>
    Miss,
}

/// <summary>Guesses which lines will be wanted. The cache fetches them, times them and counts how they fare.</summary>
public interface IPrefetcher
{
    /// <summary>Called after each demand read or write is complete, but not after prefetches.</summary>
    /// <param name="requests">Add the addresses to prefetch. A line that is present already costs only a
    /// lookup.</param>
    void OnAccess(in Access access, AccessOutcome outcome, PrefetchRequests requests);
}

/// <summary>The lines that a prefetcher asks for after one access.</summary>
public sealed class PrefetchRequests
{
    /// <summary>How many lines one access may ask for.</summary>
    public const int Capacity = 8;

    private readonly ulong[] _addresses = new ulong[Capacity];
    private int _count;

    internal PrefetchRequests()
    {
    }

    /// <summary>Asks for the line that holds <paramref name="address"/>.</summary>
    /// <exception cref="InvalidOperationException">More than <see cref="Capacity"/> lines were asked for.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong address)
    {
        if (_count == Capacity)
        {
            throw TooMany();
        }

        _addresses[_count++] = address;
    }

    internal bool IsEmpty => _count == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal ReadOnlySpan<ulong> Take()
    {
        ReadOnlySpan<ulong> taken = _addresses.AsSpan(0, _count);
        _count = 0;
        return taken;
    }

    private static InvalidOperationException TooMany() => new($"One access may start at most {Capacity} prefetches.");
}
