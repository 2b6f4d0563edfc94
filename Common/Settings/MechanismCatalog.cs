namespace Spear2Emu.Common.Settings;

/// <summary>The mechanisms that a machine can name: those built in, then those of plug-ins.</summary>
internal sealed class MechanismCatalog(IEnumerable<Type> types)
{
    public IReadOnlyList<MechanismType> All { get; } = [.. types.Select(type => new MechanismType(type))];

    public MechanismType? Find(string name) =>
        All.FirstOrDefault(mechanism => mechanism.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public List<string> NamesOf<TRole>() => [.. All.Where(m => m.Is<TRole>()).Select(m => m.Name)];
}
