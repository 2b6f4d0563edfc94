namespace Spear2Emu.Common.Metrics;

/// <summary>Keeps a figure that grows with time, and brings it up to date only when it has to.</summary>
internal interface IAccrues
{
    /// <summary>Measuring is about to start or stop.</summary>
    void Settle();

    /// <summary>The first region of interest begins, which discards what was measured before it.</summary>
    void Forget()
    {
    }
}
