using System.Runtime.InteropServices;
using System.Text;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Studies.Workloads;

/// <summary>A file that holds what a program must produce.</summary>
internal sealed record ExpectedFile(string Path, byte[] Content);

/// <summary>What a correct run of a program produces. Whatever is not set may be anything.</summary>
internal sealed record Expectation
{
    /// <summary>How much of a wrong line a message quotes.</summary>
    public const int QuotedBytes = 60;

    public ExpectedFile? Output { get; init; }

    /// <summary>By the name under which the program writes each.</summary>
    public IReadOnlyList<(string Name, ExpectedFile File)> Files { get; init; } = [];

    public uint? ExitCode { get; init; }

    public bool ChecksAnything => Output is not null || Files.Count > 0 || ExitCode is not null;

    /// <returns>The first difference in words; null if there is none.</returns>
    public string? FindMismatch(uint exitCode, List<byte> output, ScratchFiles? files)
    {
        // A shell sees only the low byte, so that is what users know of a code such as -1.
        if (ExitCode is { } code && exitCode != code && !(code == (byte)exitCode && (int)exitCode < 0))
        {
            return $"it ended with exit code {(int)exitCode}, but {(int)code} is expected";
        }

        if (Output is not null && Compare(CollectionsMarshal.AsSpan(output), Output) is { } difference)
        {
            return $"its output {difference}";
        }

        foreach ((string name, ExpectedFile expected) in Files)
        {
            if (files?.Written(name) is not { } written)
            {
                return $"it did not write {name}";
            }

            if (Compare(CollectionsMarshal.AsSpan(written), expected) is { } wrong)
            {
                return $"{name} {wrong}";
            }
        }

        return null;
    }

    private static string? Compare(ReadOnlySpan<byte> actual, ExpectedFile expected)
    {
        ReadOnlySpan<byte> wanted = expected.Content;
        int same = actual.CommonPrefixLength(wanted);
        if (same == actual.Length && same == wanted.Length)
        {
            return null;
        }

        if (wanted.Contains((byte)0))
        {
            return $"differs from {expected.Path} at byte {same:N0}";
        }

        int start = Math.Max(wanted[..same].LastIndexOf((byte)'\n') + 1, same - (QuotedBytes / 2));
        string place = $"differs from {expected.Path} in line {wanted[..same].Count((byte)'\n') + 1:N0}";
        if (wanted[same..] is [(byte)'\r', (byte)'\n', ..] && actual[same..] is [(byte)'\n', ..])
        {
            return $"{place}, which ends in CR LF there; save that file with LF line ends";
        }

        return $"{place}: {Quote(actual[start..])} in place of {Quote(wanted[start..])}";
    }

    private static string Quote(ReadOnlySpan<byte> rest)
    {
        if (rest.IsEmpty)
        {
            return "nothing";
        }

        int end = rest.IndexOf((byte)'\n') is >= 0 and int newline ? newline + 1 : rest.Length;
        return $"\"{Encoding.UTF8.GetString(rest[..Math.Min(end, QuotedBytes)]).Replace("\n", @"\n")}\"";
    }
}
