using Spear2Emu.Caches.Core;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Tags;

/// <summary>Notices a trace whose addresses are wider than the tags were sized for.</summary>
internal sealed class AddressWidthWatch(Cache cache) : IWarns
{
    // Hardware keeps a thread's number beside the tag, so it is no part of the address.
    private const ulong ThreadBits = (ulong)(AddressSpace.MaxThreads - 1) << AddressSpace.ThreadShift;

    private ulong _bitsSeen;

    public string? Warning => WarningFor(cache, _bitsSeen);

    /// <param name="bitsSeen">The OR of all addresses.</param>
    public static string? WarningFor(Cache cache, ulong bitsSeen) =>
        cache.Description.Settings.AddressBits is < 64 and int width && (bitsSeen & ~ThreadBits) >> width != 0
            ? $"{cache.Name}: addresses are wider than {width} bits, so the tag figures leave bits out; "
                + $"set {cache.Name}.address-bits"
            : null;

    /// <summary>Judges by the lines that the cache has held, which costs its hits nothing.</summary>
    public static string? WarningForFills(Cache cache) =>
        WarningFor(cache, cache.Tags.BitsOfAllLines << cache.Geometry.LineShift);

    public void See(in Access access) => _bitsSeen |= access.IsPrefetch ? 0 : access.Address;
}
