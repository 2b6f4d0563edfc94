using System.Buffers.Binary;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Loader;
using Spear2Emu.Memory;

namespace Spear2Emu.Lab;

/// <summary>What the page shows of the chosen cache of one machine.</summary>
/// <param name="index">The cache's place in the hierarchy.</param>
internal sealed class CacheView(Session session, LabProgram program, int index, Viewport viewport)
{
    private const int MostSets = 8;
    private const int MostFrames = 32;
    private const int MostLineBytes = 128;
    private const int MostWords = 8;
    private const int MostMapCells = 2048;
    private const int MostMissRows = 12;

    private readonly Cache _cache = session.Machine.Memory.Hierarchy.Caches[index];

    private CacheGeometry Geometry => _cache.Geometry;

    /// <summary>The sets around the chosen frame, or else around the latest access.</summary>
    public object Describe()
    {
        (int Set, int Way, ulong Address)? latest = session.LatestLookup(_cache);
        int accessed = Geometry.FrameOf(latest?.Set ?? 0, Math.Max(latest?.Way ?? 0, 0));
        int frame = Math.Clamp(viewport.Frame ?? accessed, 0, Geometry.Frames - 1);
        (int set, int way) = Math.DivRem(frame, Geometry.Ways);
        int sets = Math.Clamp(MostFrames / Geometry.Ways, 1, Math.Min(MostSets, Geometry.Sets));
        int firstSet = Math.Min(set / sets * sets, Geometry.Sets - sets);
        return new
        {
            _cache.Name,
            Geometry,
            WritesBack = _cache.Description.Settings.Write == WritePolicy.Back,
            Sets = Enumerable.Range(firstSet, sets).Select(each => Window(each, way)).ToList(),
            Address = latest?.Address,
            Frame = frame,
            Bytes = session.ReadLine(_cache, frame).Take(MostLineBytes).Select(value => (int)value).ToList(),
            Map = viewport.Map ? Map() : null,
            MissesByLine = session.Misses.ByInstruction(index)
                .GroupBy(misses => program.LineAt(misses.Key), misses => (long)misses.Value)
                .ToDictionary(line => line.Key, line => line.Sum()),
            MissesByVariable = session.Misses.ByVariable(index).OrderByDescending(misses => misses.Value)
                .Take(MostMissRows).Select(misses => new { Name = misses.Key, Misses = misses.Value }).ToList(),
        };
    }

    private SetView Window(int set, int way) => new(set,
    [
        .. session.ReadSet(_cache, set).Frames.Skip(way / MostFrames * MostFrames).Take(MostFrames)
            .Select(frame => frame with { Words = WordsOf(set, frame) }),
    ]);

    private List<uint> WordsOf(int set, FrameView frame)
    {
        int size = frame.Address >= AddressSpace.CodeBase ? AddressSpace.InstructionBytes : program.Image.Width / 8;
        return
        [
            .. session.ReadLine(_cache, Geometry.FrameOf(set, frame.Way)).Chunk(size).Take(MostWords)
                .Select(word => BinaryPrimitives.ReadUInt32LittleEndian([.. word, 0, 0, 0])),
        ];
    }

    /// <summary>Every frame, by what it holds. A cell of several frames shows the first full one.</summary>
    private object Map()
    {
        int framesInCell = (Geometry.Frames + MostMapCells - 1) / MostMapCells;
        OrderedDictionary<string, int> owners = [];
        List<int> cells = [];
        List<int> dirtyCells = [];
        for (int first = 0; first < Geometry.Frames; first += framesInCell)
        {
            int frame = first;
            while (frame < Math.Min(first + framesInCell, Geometry.Frames) - 1 && _cache.Tags[frame] == TagStore.Empty)
            {
                frame++;
            }

            if (_cache.Tags[frame] == TagStore.Empty)
            {
                cells.Add(-1);
                continue;
            }

            string owner = OwnerOf(_cache.Tags[frame] << Geometry.LineShift);
            owners.TryAdd(owner, owners.Count);
            dirtyCells.AddRange(_cache.IsDirty(frame) ? [cells.Count] : []);
            cells.Add(owners[owner]);
        }

        return new { FramesInCell = framesInCell, Owners = owners.Keys.ToList(), Cells = cells, Dirty = dirtyCells };
    }

    private string OwnerOf(ulong address)
    {
        SymbolTable symbols = program.Image.Symbols;
        return address >= AddressSpace.CodeBase ? "(code)" : symbols.VariableAt((uint)address)?.Name ?? "(other data)";
    }
}
