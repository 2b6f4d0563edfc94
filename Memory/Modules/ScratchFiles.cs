using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Spear2Emu.Memory.Modules;

/// <summary>
/// Shows a program the host's files but keeps its changes in memory, for runs that must leave no trace: those of
/// studies and of the debugger, and rehearsals.
/// </summary>
internal sealed class ScratchFiles(IHostFiles host) : IHostFiles
{
    public const int MaxTotalBytes = 256 << 20;

    // Null marks a file that was removed.
    private readonly Dictionary<string, List<byte>?> _changed = [];
    private long _bytesHeld;

    /// <summary>Whether a write has failed for lack of room.</summary>
    public bool WasFull { get; private set; }

    /// <summary>What the program has left in a file that it wrote; null if it left none of that name.</summary>
    public List<byte>? Written(string name) => _changed.GetValueOrDefault(Plain(name));

    public long? LengthOf(string name) =>
        _changed.TryGetValue(Plain(name), out List<byte>? file) ? file?.Count : host.LengthOf(name);

    public void Create(string name)
    {
        // The host still decides which names are allowed.
        host.LengthOf(name);
        Reserve(name.Length);
        _changed[Plain(name)] = [];
    }

    public int Read(string name, long position, Span<byte> bytes)
    {
        if (!_changed.ContainsKey(Plain(name)))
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
        _changed[Plain(name)] = LengthOf(name) is null ? throw new FileNotFoundException(name) : null;

    public void Rename(string name, string newName)
    {
        List<byte> file = Own(name);
        Create(newName);
        _changed[Plain(name)] = null;
        _changed[Plain(newName)] = file;
    }

    /// <summary>Equal for two runs that have left the same files behind.</summary>
    public string Digest() => string.Join(' ', _changed
        .OrderBy(file => file.Key, StringComparer.Ordinal)
        .Select(
            file => $"{file.Key}={(file.Value is null ? "" : Convert.ToHexString(SHA256.HashData([.. file.Value])))}"));

    /// <summary>One spelling for all the names of a file, such as "out" for "./out" and "sub/../out".</summary>
    private static string Plain(string name)
    {
        if (!name.Contains('/') || name[0] == '/')
        {
            return name;
        }

        List<string> parts = [];
        foreach (string part in name.Split('/').Where(part => part is not ("" or ".")))
        {
            if (part == ".." && parts is [.., not ".."])
            {
                parts.RemoveAt(parts.Count - 1);
            }
            else
            {
                parts.Add(part);
            }
        }

        return string.Join('/', parts);
    }

    private List<byte> Own(string name)
    {
        if (_changed.TryGetValue(Plain(name), out List<byte>? file))
        {
            return file ?? throw new FileNotFoundException(name);
        }

        long length = host.LengthOf(name) ?? throw new FileNotFoundException(name);
        Reserve(length);
        byte[] content = new byte[length];
        host.Read(name, 0, content);
        return _changed[Plain(name)] = [.. content];
    }

    private void Reserve(long bytes)
    {
        if (_bytesHeld + bytes > MaxTotalBytes)
        {
            WasFull = true;
            throw new IOException("The scratch files are full.");
        }

        _bytesHeld += bytes;
    }
}
