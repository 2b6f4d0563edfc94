using Spear2Emu.Common;
using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Inspection;

/// <summary>Keeps output, and gives every re-execution the input that the first one got.</summary>
/// <param name="source">Only read. Once it has nothing to give, input has ended for good.</param>
internal sealed class ReplayedConsole(IConsole? source) : IConsole
{
    private readonly Tape _tape = new(source);
    private int _position;

    public List<byte> Output { get; } = [];

    public int Peek() => _tape.At(_position);

    public void Take() => _position++;

    public void Write(byte value) => Output.Add(value);

    /// <summary>The debugger and the lab show both streams together, as a terminal does.</summary>
    public void WriteError(byte value) => Output.Add(value);

    [Shared]
    private sealed class Tape(IConsole? source)
    {
        private readonly List<byte> _input = [];
        private bool _hasEnded;

        public int At(int position)
        {
            while (position >= _input.Count && !_hasEnded)
            {
                int next = source?.Peek() ?? IConsole.EndOfInput;
                _hasEnded = next < 0;
                if (!_hasEnded)
                {
                    _input.Add((byte)next);
                    source!.Take();
                }
            }

            return position < _input.Count ? _input[position] : IConsole.EndOfInput;
        }
    }
}
