using System.Collections.Concurrent;
using System.Security.Cryptography;
using Spear2Emu.Common;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Studies.Workloads;

/// <summary>
/// A directory that all the runs of a workload read. It notes which files they depend on, so that results that were
/// stored earlier or made elsewhere can be checked against the files as they are now.
/// </summary>
[Shared]
internal sealed class InputDirectory(string path) : IHostFiles
{
    private const string Absent = "absent";

    private readonly GrantedDirectory _files = new(path);
    private readonly ConcurrentDictionary<string, string> _digests = [];

    /// <summary>The same files, for a run that is to change them.</summary>
    public IHostFiles Writable => _files;

    /// <summary>A digest of each file that a run has read, or looked for in vain.</summary>
    public SortedDictionary<string, string> Dependencies => new(_digests.ToDictionary(), StringComparer.Ordinal);

    /// <returns>The name of a file that is not as the digests say; null if all are.</returns>
    public string? FindChanged(IEnumerable<KeyValuePair<string, string>> digests) =>
        digests.FirstOrDefault(file => _digests.GetOrAdd(file.Key, DigestOf) != file.Value).Key;

    public long? LengthOf(string name)
    {
        long? length = _files.LengthOf(name);
        if (length is null)
        {
            _digests.TryAdd(name, Absent);
        }

        return length;
    }

    public int Read(string name, long position, Span<byte> bytes)
    {
        _digests.GetOrAdd(name, DigestOf);
        return _files.Read(name, position, bytes);
    }

    // Runs write to their own ScratchFiles, which stand in front of this directory.
    public void Create(string name) => throw new UnauthorizedAccessException();

    public void Write(string name, long position, ReadOnlySpan<byte> bytes) => throw new UnauthorizedAccessException();

    public void Remove(string name) => throw new UnauthorizedAccessException();

    public void Rename(string name, string newName) => throw new UnauthorizedAccessException();

    private string DigestOf(string name)
    {
        try
        {
            if (_files.LengthOf(name) is null)
            {
                return Absent;
            }

            using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            byte[] chunk = new byte[1 << 16];
            long position = 0;
            for (int count; (count = _files.Read(name, position, chunk)) > 0; position += count)
            {
                hash.AppendData(chunk, 0, count);
            }

            return Convert.ToHexStringLower(hash.GetHashAndReset());
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "unreadable";
        }
    }
}
