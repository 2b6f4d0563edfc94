using Spear2Emu.Memory;

namespace Spear2Emu.Caches.Controllers;

/// <summary>Where the replies to some reads arrive. It stands for the id that a reply carries in hardware.</summary>
internal sealed class AwaitedData
{
    private int _outstanding;

    /// <summary>The core cycle from which the latest reply can be used.</summary>
    public ulong ReadyAt { get; private set; }

    public bool IsReady(ulong cycle) => _outstanding == 0 && ReadyAt <= cycle;

    public void Expect() => _outstanding++;

    public void Arrive(ulong cycle) => (_outstanding, ReadyAt) = (_outstanding - 1, Math.Max(ReadyAt, cycle));
}

/// <summary>An access within one line, on its way through non-blocking caches.</summary>
/// <param name="Data">Null for a write, which gets no reply.</param>
/// <param name="ReturnCycles">What the reply takes on its way back.</param>
internal readonly record struct Request(Access Access, AwaitedData? Data, int ReturnCycles = 0)
{
    public void Reply(ulong cycle) => Data?.Arrive(cycle + (ulong)ReturnCycles);
}

/// <summary>Why a non-blocking cache does not take a request.</summary>
internal enum Refusal
{
    None,
    Full,
    SameLine,
    Fill,
}

/// <summary>What a non-blocking cache sends its misses and victims to.</summary>
internal interface INextLevel
{
    /// <summary>While it is set no sequence may start. One that has started is still taken whole.</summary>
    bool IsStalling { get; }

    void Send(in Request request, ulong cycle);
}
