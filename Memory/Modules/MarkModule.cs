namespace Spear2Emu.Memory.Modules;

/// <summary>Whoever keeps the statistics that a region of interest bounds.</summary>
internal interface IRegionListener
{
    void Mark(bool begins);
}

/// <summary>Our own module, with which a program marks the part of its run that is to be measured.</summary>
internal sealed class MarkModule(IRegionListener listener) : IExtensionModule
{
    private const int MarkOffset = 4;

    public int Base => -416;

    public uint Read(ModuleAccess access) => 0;

    public void Write(ModuleAccess access, uint value)
    {
        if (access.Offset == MarkOffset)
        {
            listener.Mark(begins: value != 0);
        }
    }
}
