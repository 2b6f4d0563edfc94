namespace Spear2Emu.Memory.Modules;

/// <summary>
/// The files that a program may use, by the names that it gives. Nothing stays open between calls, so all that a
/// snapshot must keep is in <see cref="HostModule"/>. Failures are .NET's own: <see cref="FileNotFoundException"/>,
/// <see cref="UnauthorizedAccessException"/> or any other <see cref="IOException"/>.
/// </summary>
internal interface IHostFiles
{
    /// <summary>Null if there is no such file.</summary>
    long? LengthOf(string name);

    /// <summary>Makes the file, or empties it.</summary>
    void Create(string name);

    /// <returns>The bytes read: fewer than asked for only at the end of the file.</returns>
    int Read(string name, long position, Span<byte> bytes);

    void Write(string name, long position, ReadOnlySpan<byte> bytes);

    void Remove(string name);

    void Rename(string name, string newName);
}
