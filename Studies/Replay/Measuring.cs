using Spear2Emu.Common.Metrics;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Studies.Replay;

internal static class Measuring
{
    /// <summary>Starts or stops measuring, if that is what the end of a segment asks for.</summary>
    public static void Follow(this CounterBank bank, SegmentEnd end)
    {
        switch (end)
        {
            case SegmentEnd.RegionBegins or SegmentEnd.RegionEnds:
                bank.Mark(end == SegmentEnd.RegionBegins);
                break;
            case SegmentEnd.WarmUpBegins:
                bank.BeginWarmUp();
                break;
            case SegmentEnd.WarmUpEnds:
                bank.EndWarmUp();
                break;
        }
    }
}
