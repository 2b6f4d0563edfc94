namespace Spear2Emu.Tests.Lab;

internal enum Host
{
    Server,
    Site,
}

/// <summary>Something that serves the lab on 127.0.0.1.</summary>
internal interface ILabHost : IDisposable
{
    Uri Address { get; }
}
