namespace Spear2Emu.Common;

/// <summary>Where we keep files that save time and can always be made again.</summary>
internal static class UserCache
{
    /// <summary>The path of a folder in the cache, which need not exist. Null if the user has no home.</summary>
    public static string? PathOf(string name)
    {
        string? chosen = Environment.GetEnvironmentVariable("XDG_CACHE_HOME");
        if (Path.IsPathRooted(chosen))
        {
            return Path.Join(chosen, "spear2", name);
        }

        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        return Path.IsPathRooted(home) ? Path.Join(home, ".cache", "spear2", name) : null;
    }
}
