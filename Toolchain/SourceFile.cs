using Spear2Emu.Common;

namespace Spear2Emu.Toolchain;

/// <summary>Assembly text, and the name under which errors and source lines refer to it.</summary>
internal sealed record SourceFile(string Name, string Text)
{
    /// <summary>Nobody can open generated text, so only its <c>.loc</c> directives give source lines.</summary>
    public bool IsGenerated { get; init; }

    public static SourceFile Read(string path) => new(path, InputFile.ReadText(path));
}
