namespace Spear2Emu.Loader;

internal static class SortedSearch
{
    /// <summary>The last item whose start is at most <paramref name="address"/>, in a list sorted by start.</summary>
    public static T? LastAtOrBefore<T>(IReadOnlyList<T> sorted, uint address, Func<T, uint> startOf)
        where T : class
    {
        (int low, int high) = (0, sorted.Count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = startOf(sorted[middle]) <= address ? (middle + 1, high) : (low, middle);
        }

        return low == 0 ? null : sorted[low - 1];
    }
}
