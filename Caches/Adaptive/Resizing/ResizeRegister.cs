using Spear2Emu.Memory;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Caches.Adaptive.Resizing;

/// <summary>Our own module, whose register stands in for the paper's MOVWCR instruction.</summary>
internal sealed class ResizeRegister : IExtensionModule
{
    private const int Offset = 4;

    private uint _value;

    public ResizeRegister(BankConfig first)
    {
        Wanted = first;
        while (BankLayout.Decode(_value) != first)
        {
            _value++;
        }
    }

    public int Base => -480;

    /// <summary>It takes effect with the next cycle.</summary>
    public BankConfig Wanted { get; private set; }

    public uint Read(ModuleAccess access) => access.Offset == Offset ? _value : 0;

    public void Write(ModuleAccess access, uint value)
    {
        if (access.Offset == Offset)
        {
            Wanted = BankLayout.Decode(value)
                ?? throw new GuestFaultException($"stored {value} to the resize register, which takes 0 to 6");
            _value = value;
        }
    }
}
