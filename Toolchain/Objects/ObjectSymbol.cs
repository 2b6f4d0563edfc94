using System.Runtime.CompilerServices;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Objects;

/// <summary>From weakest to strongest: among the definitions that files share, the strongest wins.</summary>
internal enum Binding
{
    Local,
    Weak,
    Common,
    Global,
}

/// <summary>A name as one file knows it.</summary>
internal sealed class ObjectSymbol(string name)
{
    private int _pass = -1;
    private Value? _value;
    private bool _isEvaluating;

    public string Name => name;

    public Binding Binding { get; set; }

    public bool IsFunction { get; set; }

    public Expression? Size { get; set; }

    public Expression? Definition { get; set; }

    public SourceLocation? DefinedAt { get; set; }

    public SourceLocation? FirstUse { get; set; }

    /// <summary>The definition in another file that the linker chose instead.</summary>
    public ObjectSymbol? Import { get; set; }

    /// <summary>Left out of the program's symbol table: <c>.L</c> names and numbered labels.</summary>
    public bool IsTemporary => name.StartsWith(".L", StringComparison.Ordinal) || char.IsAsciiDigit(name[0]);

    public Value? Evaluate(int pass)
    {
        if (Import is not null)
        {
            return Import.Evaluate(pass) is { } value ? value with { IsDerived = true } : null;
        }

        if (_pass != pass)
        {
            if (_isEvaluating || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            {
                throw new ArithmeticException($"'{name}' is defined by itself, or through too many other symbols.");
            }

            _isEvaluating = true;
            try
            {
                (_value, _pass) = (Definition?.Evaluate(pass), pass);
            }
            finally
            {
                _isEvaluating = false;
            }
        }

        return _value;
    }
}
