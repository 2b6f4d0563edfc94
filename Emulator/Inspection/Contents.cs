using Spear2Emu.Caches;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Variation;
using Spear2Emu.Emulator.Running;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>Reads a session's caches and memory without touching them.</summary>
internal static class Contents
{
    public static SetView ReadSet(this Session session, Cache cache, int set)
    {
        CacheGeometry geometry = cache.Geometry;
        Dictionary<int, int>? ranks = (cache.Mechanisms.Replacement as IOrdersWays)?.NextVictimFirst(set)
            .Index().ToDictionary(way => way.Item, way => way.Index);
        ITagBackup? backup = cache.Mechanisms.TagBackup;
        LatencyMap? map = cache.Mechanisms.HolderOf<IHasLatencyMap>()?.Map;
        FrameView View(int way)
        {
            int frame = geometry.FrameOf(set, way);
            ulong? address = cache.Tags[frame] == TagStore.Empty ? null : cache.Tags[frame] << geometry.LineShift;
            return new FrameView(
                way, address, address >> geometry.TagShift, address is { } at ? session.Names.OfAddress(at) : null,
                cache.IsDirty(frame), ranks?[way], map?.OfFrame(frame), map?.OfFrame(frame) > map?.Fastest,
                backup?.HasReplica(frame) == true, cache.Bits?.Tags.DamagedFrames.Contains(frame) == true);
        }

        return new SetView(set, [.. Enumerable.Range(0, geometry.Ways).Select(View)]);
    }

    /// <summary>Data memory as a load would find it. The range is cut at the memory's end.</summary>
    public static byte[] ReadMemory(this Session session, uint address, int sizeBytes)
    {
        byte[] all = session.Machine.Data.Bytes;
        int start = (int)Math.Min(address, (uint)all.Length);
        byte[] bytes = all.AsSpan(start, Math.Min(sizeBytes, all.Length - start)).ToArray();

        // Caches that hold real bits may have newer ones, or wrong ones.
        session.Machine.DataPath?.Peek((ulong)start, bytes);
        return bytes;
    }

    /// <summary>The bytes of the line in a frame; none if it is empty.</summary>
    public static byte[] ReadLine(this Session session, Cache cache, int frame)
    {
        if (cache.Tags[frame] == TagStore.Empty)
        {
            return [];
        }

        byte[] bytes = new byte[cache.Geometry.LineBytes];
        if (cache.Bits is { } bits)
        {
            bits.Data.Line(frame).CopyTo(bytes);
        }
        else
        {
            new GuestBytes(session.Machine.Data, session.Machine.Code)
                .Read(cache.Tags[frame] << cache.Geometry.LineShift, bytes);
        }

        return bytes;
    }
}
