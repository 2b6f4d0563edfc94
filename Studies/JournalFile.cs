using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;

namespace Spear2Emu.Studies;

/// <summary>
/// Keeps a study's finished work on disk, so that the same command can go on after it was killed. The file is JSON, a
/// value a line: a header that identifies the study, and then the entries. A last line that was cut off is dropped.
/// </summary>
internal sealed class JournalFile : IDisposable
{
    private readonly string _path;
    private readonly string _study;
    private readonly FileStream _file;

    /// <summary>Opens or makes the file, and hands on the entries that it holds.</summary>
    /// <param name="study">"campaign" or "sweep".</param>
    /// <param name="identity">The header's further fields, which an existing file must agree with.</param>
    /// <param name="parts">Lists what those fields stand for, for the message that refuses a file.</param>
    /// <param name="read">Takes one entry. It may fail as a JSON reader or an index does.</param>
    public JournalFile(string path, string study, Table identity, string parts, Action<ReadOnlyMemory<byte>> read)
    {
        _path = path;
        _study = study;
        try
        {
            _file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path}: cannot open the journal: {error.Message}", error);
        }

        var header = new Table { ["kind"] = $"spear2 {study} journal" };
        foreach ((string name, object value) in identity)
        {
            header[name] = value;
        }

        try
        {
            Resume(JsonNode.Parse(TableJson.Serialize(header))!, parts, read);
        }
        catch (InputException)
        {
            _file.Dispose();
            throw;
        }
    }

    /// <param name="entry">One JSON value without a line end.</param>
    public void Append(ReadOnlySpan<byte> entry) => Write([.. entry, (byte)'\n']);

    public void Dispose() => _file.Dispose();

    /// <summary>A later version may know keys that the journal does not, but no table may come or go.</summary>
    private static bool IsSame(JsonNode? stored, JsonNode? current) => (stored, current) switch
    {
        (JsonObject old, JsonObject now) => old.All(key => IsSame(key.Value, now[key.Key]))
            && now.All(key => key.Value is not JsonObject || old.ContainsKey(key.Key)),
        (JsonArray old, JsonArray now) =>
            old.Count == now.Count && old.Zip(now).All(pair => IsSame(pair.First, pair.Second)),
        _ => JsonNode.DeepEquals(stored, current),
    };

    private void Resume(JsonNode current, string parts, Action<ReadOnlyMemory<byte>> read)
    {
        byte[] header = Encoding.UTF8.GetBytes(current.ToJsonString() + "\n");
        byte[] content = new byte[_file.CanSeek ? Math.Min(_file.Length, Array.MaxLength) : 0];
        _file.ReadExactly(content);
        if (header.AsSpan().StartsWith(content))
        {
            Write(header.AsSpan(content.Length));
            return;
        }

        int position = content.AsSpan().IndexOf((byte)'\n') + 1;
        CheckHeader(content.AsSpan(0, position), current, parts);
        for (int line = 2, length; (length = content.AsSpan(position).IndexOf((byte)'\n')) >= 0; line++)
        {
            try
            {
                read(content.AsMemory(position, length));
            }
            catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException
                or ArgumentException or IndexOutOfRangeException or KeyNotFoundException)
            {
                throw new InputException(
                    $"{_path}:{line}: this line of the journal is damaged; delete it, and its work will be done again.",
                    error);
            }

            position += length + 1;
        }

        _file.SetLength(position);
        _file.Position = position;
    }

    private void CheckHeader(ReadOnlySpan<byte> stored, JsonNode current, string parts)
    {
        JsonObject? header = null;
        try
        {
            header = JsonNode.Parse(stored) as JsonObject;
        }
        catch (JsonException)
        {
            // Reported below, like any other file that is no journal.
        }

        if (!JsonNode.DeepEquals(header?["kind"], current["kind"]))
        {
            throw new InputException($"{_path}: this file is not a {_study} journal; name a new one.");
        }

        if (!IsSame(header, current))
        {
            throw new InputException(
                $"{_path}: this journal is of another {parts}, or of a later version; repeat its command, or name a "
                + "new journal.");
        }
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            lock (_file)
            {
                _file.Write(bytes);
            }
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            throw new InputException($"{_path}: cannot write the journal: {error.Message}", error);
        }
    }
}
