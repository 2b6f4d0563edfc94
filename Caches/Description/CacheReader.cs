using System.Numerics;
using System.Reflection;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Prefetching;
using Spear2Emu.Common;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Caches.Description;

/// <summary>Turns one cache's table into its description, refusing what is unknown or impossible.</summary>
internal sealed class CacheReader(SettingTable table, MechanismCatalog catalog)
{
    private const string ReplacementKey = "replacement";
    private const string PrefetchKey = "prefetch";
    private const string SubLineKey = "sub-line";
    private const int MaxLines = 1 << 24;

    /// <summary>
    /// The key that picks this mechanism from among its rivals; null if its own table switches it on.
    /// </summary>
    public static string? SelectorOf(MechanismType mechanism) =>
        mechanism.Is<IReplacementPolicy>() ? ReplacementKey
        : mechanism.Is<IPrefetcher>() || mechanism.Is<IPrefetchBuffer>() ? PrefetchKey
        : null;

    public CacheDescription Read()
    {
        List<MechanismType> available = [.. catalog.All.Where(mechanism => !mechanism.Is<IExtensionModule>())];
        table.RefuseUnknownKeys([.. SettingsBinder.NamesOf(typeof(CacheSettings)), .. available.Select(m => m.Name)]);
        var settings = (CacheSettings)SettingsBinder.Bind(typeof(CacheSettings), table);
        settings = SettleWriteMiss(settings) with
        {
            Replacement = Select(ReplacementKey, settings.Replacement, available),
            Prefetch = Select(PrefetchKey, settings.Prefetch, available, "none"),
        };

        ApplyImplications(available);
        List<MechanismChoice> chosen = [];
        foreach (MechanismType mechanism in available)
        {
            SettingTable? own = TableOf(mechanism.Name);
            if (own is not null || mechanism.Name == settings.Replacement || mechanism.Name == settings.Prefetch)
            {
                string origin = own?.Origin ?? table[SelectorOf(mechanism)!]?.Origin ?? table.Origin;
                chosen.Add(MechanismChoice.Read(mechanism, own, origin));
            }
        }

        CacheDescription cache = Reshape(new CacheDescription(table.Path, settings, ReadGeometry(settings), chosen));
        RefuseSenselessKeys(cache);
        return cache;
    }

    /// <summary>The prefetcher "sub-line" shares its name with a key of the cache, and so has no table.</summary>
    private SettingTable? TableOf(string mechanism) => mechanism == SubLineKey ? null : table.FindTable(mechanism);

    /// <summary>Such an organisation allocates on a write, unless the machine says otherwise.</summary>
    private CacheDescription Reshape(CacheDescription cache)
    {
        if (cache.Mechanisms.FirstOrDefault(choice => choice.Settings is IReshapesCache) is not { } organisation)
        {
            return cache;
        }

        CacheGeometry geometry = ((IReshapesCache)organisation.Settings!).Reshape(cache.Geometry, out string? need);
        bool allocates = cache.AllocatesOnWrite || (table["write-allocate"] ?? table["write-miss"]) is null;
        return need is null
            ? cache with { Geometry = geometry, Settings = cache.Settings with { WriteAllocate = allocates } }
            : throw table.Error(organisation.Mechanism.Name, $"needs {need}.");
    }

    private void ApplyImplications(List<MechanismType> available)
    {
        foreach (MechanismType mechanism in available)
        {
            if (TableOf(mechanism.Name) is not { } own
                || mechanism.Type.GetCustomAttribute<ImpliesAttribute>() is not { } implied)
            {
                continue;
            }

            SettingTable? other = table.FindTable(implied.Mechanism);
            if (other is null && table[implied.Mechanism] is not null)
            {
                throw table.Error(implied.Mechanism, $"cannot be off while {own.Path} is on, which needs it.");
            }

            if (other?[implied.Key] is null)
            {
                table.Set($"{implied.Mechanism}.{implied.Key}", implied.Value, own.Origin);
            }
        }
    }

    private CacheSettings SettleWriteMiss(CacheSettings settings)
    {
        bool? implied = settings.WriteMiss is { } policy ? policy <= WriteMissPolicy.Validate : null;
        if (implied is not null && settings.WriteAllocate is { } stated && stated != implied)
        {
            throw table.Error("write-miss", $"contradicts {table.KeyOf("write-allocate")}; set only one of them.");
        }

        return settings with
        {
            WriteAllocate = implied ?? settings.WriteAllocate ?? settings.Write == WritePolicy.Back,
            WriteMiss = settings.WriteMiss is WriteMissPolicy.Validate or WriteMissPolicy.Invalidate
                ? settings.WriteMiss
                : null,
        };
    }

    private void RefuseSenselessKeys(CacheDescription cache)
    {
        CacheSettings settings = cache.Settings;
        if (!BitOperations.IsPow2(cache.SubLineBytes) || cache.SubLineBytes > settings.Line)
        {
            throw table.Error(SubLineKey, $"must be a power of two, at most the line's {settings.Line} bytes.");
        }

        if (cache.WriteMiss == WriteMissPolicy.Invalidate
            && (cache.Geometry.Ways > 1 || settings.Write == WritePolicy.Back))
        {
            throw table.Error("write-miss",
                "= \"invalidate\" writes before it compares tags, so it needs ways = 1 and write = \"through\".");
        }

        if (settings.PrefetchDistance != 1
            && !cache.Mechanisms.Any(choice => choice.Mechanism.Is<IUsesPrefetchDistance>()))
        {
            throw table.Error("prefetch-distance",
                $"has no effect while {table.KeyOf(PrefetchKey)} is '{settings.Prefetch}'; remove it.");
        }

        if (cache.IsFirstLevel && settings.Inclusion is not null)
        {
            throw table.Error("inclusion", "is a key of l2 and l3; set l2.inclusion.");
        }
    }

    /// <summary>A rival is picked by the selector key, or else by giving it a table.</summary>
    private string Select(string selector, string named, List<MechanismType> available, params string[] otherWords)
    {
        List<string> rivals = [.. available.Where(m => SelectorOf(m) == selector).Select(m => m.Name)];
        List<string> withTables = rivals.FindAll(name => TableOf(name) is not null);
        string picked = table[selector] is null && withTables.Count > 0 ? withTables[0] : named.ToLowerInvariant();
        if (!rivals.Contains(picked) && !otherWords.Contains(picked))
        {
            throw table.Error(
                selector, $"cannot be '{named}'.{Suggestion.WithChoices(named, [.. otherWords, .. rivals])}");
        }

        return withTables.Find(name => name != picked) is { } ignored
            ? throw table.Error(
                ignored, $"has no effect while {table.KeyOf(selector)} is '{picked}'; remove one of them.")
            : picked;
    }

    private CacheGeometry ReadGeometry(CacheSettings settings)
    {
        (int size, int line) = (settings.Size, settings.Line);
        if (!BitOperations.IsPow2(line))
        {
            uint above = BitOperations.RoundUpToPowerOf2((uint)line);
            throw table.Error("line", $"must be a power of two, not {line}; use {above / 2} or {above}.");
        }

        int lines = size / line;
        if (size % line != 0)
        {
            throw Impossible(
                $"a size of {size} bytes is not a whole number of {line}-byte lines; "
                + $"use a size such as {ByteSize.Format(Math.Max(line, BitOperations.RoundUpToPowerOf2((uint)size)))}");
        }

        if (lines > MaxLines)
        {
            throw Impossible(
                $"{lines} lines are more than the limit of {MaxLines}; use a smaller size or longer lines");
        }

        int ways = settings.Ways == 0 ? lines : settings.Ways;
        if (lines % ways != 0)
        {
            throw Impossible(
                $"{ways} ways do not divide its {lines} lines; set ways to a divisor of {lines}, or to \"full\"");
        }

        int sets = lines / ways;
        return BitOperations.IsPow2(sets)
            ? new CacheGeometry(sets, ways, line, settings.AddressBits)
            : throw Impossible(
                $"its size, line and ways make {sets} sets, which is not a power of two; "
                + "use a size such as "
                + $"{ByteSize.Format((long)BitOperations.RoundUpToPowerOf2((uint)sets) * ways * line)}");
    }

    private InputException Impossible(string reason) => new($"{table.Origin}: {table.Path} is impossible: {reason}.");
}
