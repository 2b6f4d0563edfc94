using Spear2Emu.Common;
using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>Memory that works on any number of requests at once, and whose replies can overtake each other.</summary>
internal sealed class PipelinedMemory(IMemoryPort memory, SeededRandom random, int jitterCycles) : INextLevel
{
    public bool IsStalling => false;

    public void Send(in Request request, ulong cycle)
    {
        int cycles = memory.Serve(request.Access) + random.Next(jitterCycles + 1);
        request.Reply(cycle + (ulong)cycles);
    }
}
