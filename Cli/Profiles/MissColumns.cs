using Spear2Emu.Emulator.Profiling;

namespace Spear2Emu.Cli.Profiles;

/// <summary>A profile's columns of misses: for each cache a count, and its classes if known.</summary>
internal sealed class MissColumns(IReadOnlyList<string> caches, bool hasClasses)
{
    public const string Legend = "3C: compulsory / capacity / conflict misses";

    public IEnumerable<string> Headings => caches.Select(cache => cache.ToUpperInvariant())
        .SelectMany(cache => hasClasses ? [$"{cache} misses", $"{cache} 3C"] : new[] { $"{cache} misses" });

    /// <summary>As the Callgrind format names them: first the counts, and then the classes.</summary>
    public IEnumerable<string> Events =>
    [
        .. caches.Select(cache => $"{cache.ToUpperInvariant()}Misses"),
        .. caches.Where(_ => hasClasses).SelectMany(cache => MissCounters.ClassNames.Select(
            name => $"{cache.ToUpperInvariant()}{char.ToUpperInvariant(name[0])}{name[1..]}")),
    ];

    public IEnumerable<string> Cells(ulong[] misses, ulong[] classes)
    {
        ulong[][] byCache = [.. classes.Chunk(MissCounters.ClassNames.Length)];
        return misses.SelectMany((count, cache) => hasClasses
            ? [$"{count:N0}", string.Join('/', byCache[cache].Select(each => $"{each:N0}"))]
            : new[] { $"{count:N0}" });
    }
}
