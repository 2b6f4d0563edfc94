using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Studies;

/// <summary>A console for runs that nobody watches: input is known in advance, and output is dropped.</summary>
internal sealed class SilentConsole(byte[] input) : IConsole
{
    private int _position;
    private long _emptyPolls;

    /// <summary>Whether a slower machine might have stopped the program for waiting after the end of input.</summary>
    public bool MayHaveWaited { get; private set; }

    public int Peek()
    {
        if (_position < input.Length)
        {
            return input[_position];
        }

        MayHaveWaited |= ++_emptyPolls >= UartModule.FewestPollsToStarve;
        return IConsole.EndOfInput;
    }

    public void Take() => _position++;

    public void Write(byte value) => _emptyPolls = 0;
}
