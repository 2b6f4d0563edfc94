namespace Spear2Emu.Caches.Core;

internal static class FrameArrays
{
    /// <summary>Exchanges what an array keeps for two frames.</summary>
    public static void Exchange<T>(this T[] items, int frame, int other) =>
        (items[frame], items[other]) = (items[other], items[frame]);

    /// <summary>The same, where it has <paramref name="each"/> items for every frame.</summary>
    public static void Exchange<T>(this T[] items, int frame, int other, int each)
    {
        for (int i = 0; i < each; i++)
        {
            items.Exchange((frame * each) + i, (other * each) + i);
        }
    }

    /// <summary>The same, where only a few of those items exist.</summary>
    public static void Exchange<T>(this SortedDictionary<int, T> items, int frame, int other, int each)
    {
        if (items.Count == 0)
        {
            return;
        }

        KeyValuePair<int, T>[] moving = [.. items.Where(item => item.Key / each == frame || item.Key / each == other)];
        Array.ForEach(moving, item => items.Remove(item.Key));
        foreach ((int key, T value) in moving)
        {
            items[((frame + other - (key / each)) * each) + (key % each)] = value;
        }
    }
}
