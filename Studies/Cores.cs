using System.Runtime.ExceptionServices;

namespace Spear2Emu.Studies;

internal static class Cores
{
    private static readonly ParallelOptions OneThreadEach =
        new() { MaxDegreeOfParallelism = Environment.ProcessorCount };

    /// <summary>A parallel loop that fails as a plain one does, with the exception itself.</summary>
    public static void For(int count, Action<int> work)
    {
        try
        {
            Parallel.For(0, count, OneThreadEach, work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}
