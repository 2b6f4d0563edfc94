namespace Spear2Emu.Toolchain.Syntax;

/// <param name="Caller">For a place inside a macro, where the macro was used.</param>
internal sealed record SourceLocation(string File, int Line, int Column, SourceLocation? Caller = null)
{
    public SourceLocation Outermost => Caller?.Outermost ?? this;

    public override string ToString() => $"{File}:{Line}:{Column}";
}
