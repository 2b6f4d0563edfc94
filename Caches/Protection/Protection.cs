using System.Numerics;
using Spear2Emu.Caches.Core;
using Spear2Emu.Caches.Description;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Caches.Protection.Guards;
using Spear2Emu.Common.Settings;

namespace Spear2Emu.Caches.Protection;

internal enum CodeKind
{
    None,
    Parity,
    Secded,
}

internal record ProtectionSettings
{
    [Setting("The code that guards each word.")]
    public CodeKind Code { get; init; }

    [Setting("For parity: bit i is in group i mod N.", Min = 1, Max = 32)]
    public int ParityBits { get; init; } = 1;

    [Setting("Words whose bits alternate in a row, so that a burst is spread over them.", Min = 1, Max = 4096)]
    [AppliesOnly(nameof(MeetsBursts), "to 'spear2 inject', and not to the mechanism inject")]
    public int Interleave { get; init; } = 1;

    [Setting("For secded: if false, a read only detects.")]
    public bool InlineCorrect { get; init; } = true;

    [Setting("Cycles added to every access.", Max = 10_000)]
    public int ExtraLatency { get; init; }

    public bool Detects => Code != CodeKind.None;

    public bool CorrectsOnRead => Code == CodeKind.Secded && InlineCorrect;

    public static bool MeetsBursts(CacheDescription cache) => cache.SettingsOf<InjectSettings>() is null;

    public ErrorCode CodeFor(int dataBits) =>
        Code == CodeKind.Secded ? new SecDed(dataBits) : new Parity(Detects ? ParityBits : 0);

    public void RequireSense(CacheContext cache, int words, string wordsAre)
    {
        cache.Require(
            ParityBits == 1 || Code == CodeKind.Parity, "code = \"parity\" for parity-bits to have an effect");
        cache.Require(
            InlineCorrect || Code == CodeKind.Secded, "code = \"secded\" for inline-correct to have an effect");
        cache.Require(words % Interleave == 0, $"an interleave that divides the {words} {wordsAre}");
    }
}

internal sealed record DataProtectionSettings : ProtectionSettings
{
    [Setting("Data bits in a word: 8, 16, 32 or 64.", Min = 8, Max = 64)]
    public int WordBits { get; init; } = 32;

    public int WordBytes => WordBits / 8;
}

// Without faults every check passes, so these two only add latency and storage. Faults/ does the checking.
[Mechanism("tag-protection", "Check bits on each tag. A lookup checks every valid tag of its set.")]
internal sealed class TagProtection : ITagCode, IAddsLatency, IStoresCheckBits, IIgnoresRepeatedHits
{
    public TagProtection(CacheContext cache, ProtectionSettings settings)
    {
        settings.RequireSense(cache, cache.Geometry.Frames, "tags of the cache");
        Settings = settings;
        StorageBits = (long)cache.Geometry.Frames * settings.CodeFor(cache.Geometry.TagBits).CheckBits;
    }

    public ProtectionSettings Settings { get; }

    public int ExtraCycles => Settings.ExtraLatency;

    public long StorageBits { get; }

    public static ProtectionSettings Of(Cache cache) =>
        cache.Mechanisms.OfRole<TagProtection>() is [var own] ? own.Settings : new();
}

[Mechanism("data-protection", "Check bits on each data word, checked on a read, a partial store and a write-back.")]
internal sealed class DataProtection : IDataCode, IAddsLatency, IStoresCheckBits, IIgnoresRepeatedHits
{
    public DataProtection(CacheContext cache, DataProtectionSettings settings)
    {
        cache.Require(
            BitOperations.IsPow2(settings.WordBits) && settings.WordBytes <= cache.LineBytes,
            "word-bits of 8, 16, 32 or 64, and no more than a line has");
        settings.RequireSense(cache, cache.LineBytes / settings.WordBytes, "words of a line");
        Settings = settings;
        StorageBits = cache.Geometry.SizeBytes / settings.WordBytes * settings.CodeFor(settings.WordBits).CheckBits;
    }

    public DataProtectionSettings Settings { get; }

    public int ExtraCycles => Settings.ExtraLatency;

    public long StorageBits { get; }

    public static DataProtectionSettings Of(Cache cache) =>
        cache.Mechanisms.OfRole<DataProtection>() is [var own] ? own.Settings : new();
}
