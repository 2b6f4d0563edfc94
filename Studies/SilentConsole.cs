using Spear2Emu.Memory;

namespace Spear2Emu.Studies;

/// <summary>A console for runs that nobody watches: input is known in advance, and output is dropped.</summary>
internal sealed class SilentConsole(byte[] input) : IConsole
{
    private int _position;

    public int Peek() => _position < input.Length ? input[_position] : IConsole.EndOfInput;

    public void Take() => _position++;

    public void Write(byte value)
    {
    }
}
