using System.Text;

namespace Spear2Emu.Common;

/// <summary>
/// Reads users' files, turning every way in which that can fail into an <see cref="InputException"/>.
/// </summary>
internal static class InputFile
{
    /// <summary>For files that are read whole. Far above any program that fits a SPEAR2.</summary>
    public const int MaxBytes = 256 << 20;

    public static Stream Open(string path)
    {
        try
        {
            return Directory.Exists(path)
                ? throw new InputException($"{path}: this is a directory; name a file.")
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path}: no such file.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw CannotRead(path, error);
        }
    }

    public static byte[] ReadBytes(string path)
    {
        using Stream stream = Open(path);
        using var content = new MemoryStream();
        byte[] chunk = new byte[1 << 16];
        try
        {
            // Pipes and devices have no length to check in advance.
            for (int count; (count = stream.Read(chunk)) > 0;)
            {
                if (content.Length + count > MaxBytes)
                {
                    throw new InputException($"{path}: the file is larger than the limit of {MaxBytes >> 20} MiB.");
                }

                content.Write(chunk, 0, count);
            }
        }
        catch (IOException error)
        {
            throw CannotRead(path, error);
        }

        return content.ToArray();
    }

    public static string ReadText(string path) => DecodeText(ReadBytes(path), path);

    /// <summary>Decodes UTF-8, or UTF-16 or UTF-32 with a byte-order mark, and ends every line with LF alone.</summary>
    public static string DecodeText(byte[] content, string path)
    {
        var strictUtf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
        using var reader = new StreamReader(new MemoryStream(content), strictUtf8);
        string text;
        try
        {
            text = reader.ReadToEnd();
        }
        catch (DecoderFallbackException error)
        {
            string lenient = Encoding.UTF8.GetString(content);
            int line = lenient.AsSpan(0, Math.Max(0, lenient.IndexOf('\uFFFD'))).Count('\n') + 1;
            throw new InputException($"{path}:{line}: this is not UTF-8 text; save the file as UTF-8.", error);
        }

        return text.Contains('\0')
            ? throw new InputException(
                $"{path}: this is binary data, or UTF-16 without a byte-order mark; save the file as UTF-8 text.")
            : text.Replace("\r\n", "\n").Replace('\r', '\n');
    }

    private static InputException CannotRead(string path, Exception error) =>
        new($"{path}: cannot read the file: {error.Message}", error);
}
