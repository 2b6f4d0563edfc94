using System.Reflection;

namespace Spear2Emu.Common.Settings;

/// <summary>A class marked with <see cref="MechanismAttribute"/>, built in or from a plug-in.</summary>
internal sealed class MechanismType(Type type)
{
    private readonly MechanismAttribute _attribute = type.GetCustomAttribute<MechanismAttribute>()!;

    public Type Type => type;

    public string Name => _attribute.Name;

    public string Summary => _attribute.Summary;

    /// <summary>The record that its constructor takes besides the context, if any.</summary>
    public Type? SettingsType => Constructor.GetParameters()
        .Select(parameter => parameter.ParameterType)
        .FirstOrDefault(parameter => !parameter.IsAssignableTo(typeof(MechanismContext)));

    private ConstructorInfo Constructor => type.GetConstructors()[0];

    public bool Is<TRole>() => type.IsAssignableTo(typeof(TRole));

    public object Create(MechanismContext context, object? settings)
    {
        object?[] arguments =
            [.. Constructor.GetParameters()
                .Select(p => p.ParameterType.IsInstanceOfType(context) ? context : settings)];
        return Constructor.Invoke(BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
    }
}
