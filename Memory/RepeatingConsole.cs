namespace Spear2Emu.Memory;

/// <summary>Lets several runs, one after another, read the same input from a console that gives it only once.</summary>
/// <param name="taken">The input that earlier runs have taken; they all share it.</param>
internal sealed class RepeatingConsole(IConsole real, List<byte> taken, bool isSilent) : IConsole
{
    private int _position;

    public int Peek() => _position < taken.Count ? taken[_position] : real.Peek();

    public void Take()
    {
        if (_position++ == taken.Count)
        {
            taken.Add((byte)real.Peek());
            real.Take();
        }
    }

    public void Write(byte value)
    {
        if (!isSilent)
        {
            real.Write(value);
        }
    }

    public void WriteError(byte value)
    {
        if (!isSilent)
        {
            real.WriteError(value);
        }
    }
}
