using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Spear2Emu.Memory.Modules;

/// <summary>
/// Shows a program the host's files but keeps its changes in memory, for runs that must leave no trace: rehearsals,
/// and runs with injected faults.
/// </summary>
internal sealed class ScratchFiles(IHostFiles host) : IHostFiles
{
    private const int MaxTotalBytes = 64 << 20;

    // Null marks a file that was removed.
    private readonly Dictionary<string, List<byte>?> _changed = [];
    private long _bytesHeld;

    public long? LengthOf(string name) =>
        _changed.TryGetValue(name, out List<byte>? file) ? file?.Count : host.LengthOf(name);

    public void Create(string name)
    {
        // The host still decides which names are allowed.
        host.LengthOf(name);
        Reserve(name.Length);
        _changed[name] = [];
    }

    public int Read(string name, long position, Span<byte> bytes)
    {
        if (!_changed.ContainsKey(name))
        {
            return host.Read(name, position, bytes);
        }

        List<byte> file = Own(name);
        int count = (int)Math.Clamp(file.Count - position, 0, bytes.Length);
        CollectionsMarshal.AsSpan(file).Slice(count == 0 ? 0 : (int)position, count).CopyTo(bytes);
        return count;
    }

    public void Write(string name, long position, ReadOnlySpan<byte> bytes)
    {
        List<byte> file = Own(name);
        long growth = Math.Max(0, position + bytes.Length - file.Count);
        Reserve(growth);
        file.AddRange(new byte[growth]);
        bytes.CopyTo(CollectionsMarshal.AsSpan(file)[(int)position..]);
    }

    public void Remove(string name) =>
        _changed[name] = LengthOf(name) is null ? throw new FileNotFoundException(name) : null;

    public void Rename(string name, string newName)
    {
        List<byte> file = Own(name);
        Create(newName);
        _changed[name] = null;
        _changed[newName] = file;
    }

    /// <summary>Equal for two runs that have left the same files behind.</summary>
    public string Digest() => string.Join(' ', _changed
        .OrderBy(file => file.Key, StringComparer.Ordinal)
        .Select(
            file => $"{file.Key}={(file.Value is null ? "" : Convert.ToHexString(SHA256.HashData([.. file.Value])))}"));

    private List<byte> Own(string name)
    {
        if (_changed.TryGetValue(name, out List<byte>? file))
        {
            return file ?? throw new FileNotFoundException(name);
        }

        long length = host.LengthOf(name) ?? throw new FileNotFoundException(name);
        Reserve(length);
        byte[] content = new byte[length];
        host.Read(name, 0, content);
        return _changed[name] = [.. content];
    }

    private void Reserve(long bytes) =>
        _bytesHeld += _bytesHeld + bytes <= MaxTotalBytes
            ? bytes
            : throw new IOException("The scratch files are full.");
}
