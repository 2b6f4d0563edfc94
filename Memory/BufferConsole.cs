namespace Spear2Emu.Memory;

/// <summary>A console whose input is known in advance and whose output is kept.</summary>
internal sealed class BufferConsole(byte[]? input = null) : IConsole
{
    private int _position;

    public List<byte> Output { get; } = [];

    public List<byte> Errors { get; } = [];

    public int Peek() => _position < input?.Length ? input[_position] : IConsole.EndOfInput;

    public void Take() => _position++;

    public void Write(byte value) => Output.Add(value);

    public void WriteError(byte value) => Errors.Add(value);
}
