using Spear2Emu.Common.Settings;
using Spear2Emu.Memory.Modules;

namespace SamplePlugin;

[Mechanism("multiplier", "At -512: store factors to +4 and +8, and load their product from +12.")]
public sealed class Multiplier : IExtensionModule
{
    private readonly uint[] _words = new uint[8];

    public int Base => -512;

    public uint Read(ModuleAccess access) => access.Offset == 12 ? _words[1] * _words[2] : 0;

    public void Write(ModuleAccess access, uint value) => _words[access.Offset / 4] = value;
}
