using Spear2Emu.Common;

namespace Spear2Emu.Memory.Modules;

/// <summary>Routes accesses in the top 32 KiB of the data space to the extension modules.</summary>
internal sealed class ModuleBus(InterruptLines interrupts)
{
    private readonly Dictionary<int, IExtensionModule> _modules = [];
    private readonly HashSet<int> _absent = [];
    private readonly List<string> _notModelled = [];
    private long _resets;

    public InterruptLines Interrupts => interrupts;

    /// <summary>Whether the program's behaviour may have depended on how long its accesses took.</summary>
    public bool TimeWasRead { get; set; }

    /// <summary>The bases that the program used although no module is there.</summary>
    public int[] AbsentBases => _absent.Count == 0 ? [] : [.. _absent.Order()];

    /// <summary>Set by a store that resets the processor, until the reset has happened.</summary>
    public bool WantsReset { get; set; }

    /// <summary>About resets, and about bits that the program set although they do nothing here.</summary>
    public IEnumerable<string> Warnings => _resets == 0 ? _notModelled : _notModelled.Append(
        $"the program reset the processor {(_resets == 1 ? "once" : $"{_resets:N0} times")}; it then starts again at "
        + "its entry, with registers, memory and caches as they were");

    public void NoteNotModelled(string warning)
    {
        if (!_notModelled.Contains(warning))
        {
            _notModelled.Add(warning);
        }
    }

    /// <param name="cycle">The first cycle after the reset.</param>
    public void Reset(ulong cycle)
    {
        WantsReset = false;
        _resets++;
        interrupts.Reset();
        foreach (IResettable module in _modules.Values.OfType<IResettable>())
        {
            module.Reset(cycle);
        }
    }

    public void Attach(IExtensionModule module)
    {
        int moduleBase = module.Base;
        if (moduleBase is >= 0 or < -AddressSpace.ModuleWindowBytes || moduleBase % AddressSpace.ModuleBytes != 0)
        {
            throw new InputException(
                $"{module.GetType().Name}: a module's base must be a multiple of 32 from -32768 to -32, "
                + $"not {moduleBase}.");
        }

        if (!_modules.TryAdd(moduleBase, module))
        {
            throw new InputException(
                $"{module.GetType().Name}: base {moduleBase} is taken by {_modules[moduleBase].GetType().Name}; "
                + "choose another.");
        }
    }

    /// <param name="address">Sign-extended, and so negative.</param>
    public uint Read(int address, int sizeBytes, ulong cycle) =>
        (Find(address)?.Read(AccessTo(address, sizeBytes, cycle)) ?? 0) & SizeMask(sizeBytes);

    public void Write(int address, int sizeBytes, uint value, ulong cycle) =>
        Find(address)?.Write(AccessTo(address, sizeBytes, cycle), value & SizeMask(sizeBytes));

    private static uint SizeMask(int sizeBytes) => uint.MaxValue >> (32 - (8 * sizeBytes));

    private ModuleAccess AccessTo(int address, int sizeBytes, ulong cycle) =>
        new(this, address & (AddressSpace.ModuleBytes - 1), sizeBytes, cycle);

    private IExtensionModule? Find(int address)
    {
        int moduleBase = address & -AddressSpace.ModuleBytes;
        if (!_modules.TryGetValue(moduleBase, out IExtensionModule? module))
        {
            _absent.Add(moduleBase);
        }

        return module;
    }
}
