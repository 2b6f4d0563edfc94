using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Studies.Workloads;

/// <summary>A console for runs that nobody watches: input is known in advance, and output is dropped.</summary>
/// <param name="keptBytes">How much of the output is kept all the same.</param>
internal sealed class SilentConsole(byte[] input, int keptBytes = 0) : IConsole
{
    private const ulong FnvBasis = 0xCBF29CE484222325;
    private const ulong FnvPrime = 0x100000001B3;

    private int _position;
    private long _emptyPolls;

    /// <summary>Whether a slower machine might have stopped the program for waiting after the end of input.</summary>
    public bool MayHaveWaited { get; private set; }

    /// <summary>Tells whether two runs printed the same.</summary>
    public ulong OutputHash { get; private set; } = FnvBasis;

    public List<byte> Output { get; } = [];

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

    public void Write(byte value)
    {
        _emptyPolls = 0;
        OutputHash = (OutputHash ^ value) * FnvPrime;
        if (Output.Count < keptBytes)
        {
            Output.Add(value);
        }
    }
}
