using Spear2Emu.Caches.Variation;
using Spear2Emu.Memory;
using Spear2Emu.Toolchain.Placement;

namespace Spear2Emu.Studies.Models.SlowCaches;

/// <summary>How often a run fetched each stretch of consecutive instructions, and where it went from there.</summary>
internal sealed class StretchProfile(ProgramFlow program, LatencyMap map, int lineBytes)
{
    // Bounds the effort of an estimate.
    private const int MostStretches = 512;

    private readonly Dictionary<Stretch, long> _counts = [];
    private ulong _start;
    private ulong _end;

    /// <summary>The targets of direct jumps backwards, the most often taken first.</summary>
    public IEnumerable<ulong> LoopHeads => Hottest
        .Where(each => each.Key.Exit(program) is { Jump.Target: not null } exit && exit.Address <= exit.Carrier)
        .Select(each => each.Key.Next);

    private KeyValuePair<Stretch, long>[] Hottest => field ??=
    [
        .. _counts.OrderBy(each => (-each.Value, each.Key.Start, each.Key.End, each.Key.Next)).Take(MostStretches),
    ];

    public void Add(ulong address, int sizeBytes)
    {
        if (address != _end)
        {
            var stretch = new Stretch(_start, _end, address);
            if (_end > _start)
            {
                _counts[stretch] = _counts.GetValueOrDefault(stretch) + 1;
            }

            _start = address;
        }

        _end = address + (ulong)sizeBytes;
    }

    /// <summary>The shortest of the gaps that would save the most; 0 if none saves anything.</summary>
    public int BestGap(ulong place, int mostBytes) => Enumerable.Range(0, (mostBytes / 2) + 1)
        .Select(words => 2 * words)
        .MinBy(gap => Hottest.Sum(each => each.Value * StallOf(each.Key, place, (ulong)gap)));

    /// <summary>What hints would make a stretch wait, if a gap were put in at a place.</summary>
    private long StallOf(Stretch stretch, ulong place, ulong gap)
    {
        ulong Moved(ulong address) => address >= place ? address + gap : address;

        ArrayRead exit = stretch.Exit(program);
        ulong carrier = Moved(exit.Carrier);
        ulong last = carrier + Jump.ShadowBytes;
        long stall = gap > 0 && stretch.Start < place && exit.Carrier >= place
            ? StallBetween(stretch.Start, place) + CodeGap.CyclesFor((int)gap) + StallBetween(place + gap, last)
                + (SharesLine(place, place + gap) ? 0 : map.OfAddress(place + gap) - 1)
            : StallBetween(Moved(stretch.Start), last);

        ulong next = Moved(stretch.Next);
        Jump? jump = exit.Jump is { Target: not null } direct ? direct with { Target = next } : exit.Jump;
        return SharesLine(last, next)
            ? stall
            : stall + new ArrayRead(next, IsSequential: false, carrier, jump).Hint(map, analysesJumps: true) - 1;
    }

    private long StallBetween(ulong first, ulong last)
    {
        long stall = 0;
        for (ulong line = (first / (ulong)lineBytes) + 1; line <= last / (ulong)lineBytes; line++)
        {
            stall += map.OfAddress(line * (ulong)lineBytes) - 1;
        }

        return stall;
    }

    private bool SharesLine(ulong one, ulong other) => one / (ulong)lineBytes == other / (ulong)lineBytes;

    private readonly record struct Stretch(ulong Start, ulong End, ulong Next)
    {
        public ArrayRead Exit(ProgramFlow flow) =>
            ArrayRead.After(End - AddressSpace.InstructionBytes, Next, isSequential: false, flow);
    }
}
