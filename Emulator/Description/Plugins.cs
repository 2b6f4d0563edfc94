using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using Spear2Emu.Caches;
using Spear2Emu.Caches.Description;
using Spear2Emu.Common;
using Spear2Emu.Common.Settings;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Emulator.Description;

/// <summary>Finds the mechanisms in users' assemblies.</summary>
internal static class Plugins
{
    /// <returns>The built-in mechanisms and those of the plug-ins.</returns>
    public static MechanismCatalog Load(IEnumerable<string> paths)
    {
        List<Type> types = [.. BuiltInMechanisms.Types];
        foreach (string path in paths.DistinctBy(path => path.Length == 0 ? path : Path.GetFullPath(path)))
        {
            MechanismsIn(path).ForEach(type => Add(types, type, $"{path}: "));
        }

        return new MechanismCatalog(types);
    }

    /// <returns>The built-in mechanisms and those of a program that embeds the emulator.</returns>
    public static MechanismCatalog With(IEnumerable<Type> own)
    {
        List<Type> types = [.. BuiltInMechanisms.Types];
        foreach (Type type in own)
        {
            Add(types, type, origin: "");
        }

        return new MechanismCatalog(types);
    }

    /// <summary>If an exception came out of a plug-in, a message that says where.</summary>
    public static string? Blame(Exception error)
    {
        foreach (StackFrame frame in new StackTrace(error, fNeedFileInfo: true).GetFrames())
        {
            if (frame.GetMethod() is { DeclaringType: { } type } method
                && AssemblyLoadContext.GetLoadContext(type.Assembly) is PluginContext plugin)
            {
                string line = frame.GetFileName() is { } file
                    ? $" ({Path.GetFileName(file)}:{frame.GetFileLineNumber()})"
                    : "";
                return $"{plugin.Name}: {type.Name}.{method.Name}{line} failed with {error.GetType().Name}: "
                    + $"{error.Message}";
            }
        }

        return null;
    }

    private static void Add(List<Type> types, Type type, string origin)
    {
        string? problem = type.IsDefined(typeof(MechanismAttribute), inherit: false)
            ? ProblemWith(new MechanismType(type), new MechanismCatalog(types))
            : "lacks the [Mechanism] attribute";
        types.Add(problem is null ? type : throw new InputException($"{origin}{type.Name} {problem}."));
    }

    private static List<Type> MechanismsIn(string path)
    {
        InputFile.Open(path).Dispose();
        List<Type> found;
        try
        {
            Assembly assembly = new PluginContext(path).LoadFromAssemblyPath(Path.GetFullPath(path));
            found = [.. assembly.GetTypes().Where(type => type.IsDefined(typeof(MechanismAttribute), inherit: false))];
        }
        catch (BadImageFormatException error)
        {
            throw new InputException(
                $"{path}: this is not a .NET assembly; give the .dll that 'dotnet build' made.", error);
        }
        catch (Exception error) when (error is ReflectionTypeLoadException or IOException or TypeLoadException)
        {
            string reason = ((error as ReflectionTypeLoadException)?.LoaderExceptions[0] ?? error).Message.Trim();
            throw new InputException(
                $"{path}: cannot load the plug-in: {reason} Rebuild it against this version of spear2.", error);
        }

        return found.Count > 0
            ? found
            : throw new InputException($"{path}: no class here has the [Mechanism] attribute.");
    }

    private static string? ProblemWith(MechanismType mechanism, MechanismCatalog known)
    {
        bool isModule = mechanism.Is<IExtensionModule>();
        bool isInCache = mechanism.Is<IReplacementPolicy>() || mechanism.Is<IPrefetcher>()
            || mechanism.Is<ICacheObserver>() || mechanism.Is<IVictimCache>() || mechanism.Is<ISetMapper>()
            || mechanism.Is<IVictimFilter>() || mechanism.Is<ILatencyModel>();
        if (isModule == isInCache || (mechanism.Is<IReplacementPolicy>() && mechanism.Is<IPrefetcher>()))
        {
            return "must be one of IReplacementPolicy, IPrefetcher, ICacheObserver, IVictimCache, ISetMapper, "
                + "IVictimFilter, ILatencyModel and IExtensionModule";
        }

        string name = mechanism.Name;
        if (string.IsNullOrEmpty(name)
            || !name.All(letter => char.IsAsciiLetterLower(letter) || char.IsAsciiDigit(letter) || letter == '-'))
        {
            return $"is named '{name}'; use lower-case letters, digits and hyphens";
        }

        if (known.Find(name) is not null || name == "none"
            || SettingsBinder.NamesOf(typeof(CacheSettings)).Contains(name))
        {
            return $"is named '{name}', which is taken; choose another name";
        }

        Type context = isModule ? typeof(ModuleContext) : typeof(CacheContext);
        bool isConstructible = mechanism.Type is { IsAbstract: false, ContainsGenericParameters: false }
            && mechanism.Type.GetConstructors() is [ConstructorInfo constructor]
            && constructor.GetParameters().Select(parameter => parameter.ParameterType).Where(type => type != context)
                .ToList() switch
            {
                [] => true,
                [Type settings] => settings.GetConstructor(Type.EmptyTypes) is not null,
                _ => false,
            };
        return !isConstructible
            ? $"needs one public constructor, which may take a {context.Name} and a settings record that has defaults"
            : mechanism.SettingsType is { } record
                && SettingsBinder.KeysOf(record).Find(key => !key.IsSupported) is { } unsupported
                ? $"has a setting '{unsupported.Name}' that is not a settable int, long, double, bool, string, "
                    + "enum or array of those"
                : null;
    }

    /// <summary>A plug-in shares our assemblies, and finds its other dependencies beside itself.</summary>
    private sealed class PluginContext : AssemblyLoadContext
    {
        public PluginContext(string path)
            : base(path) => Resolving += (_, wanted) =>
            {
                string beside = Path.Join(Path.GetDirectoryName(Path.GetFullPath(path)), wanted.Name + ".dll");
                return File.Exists(beside) ? LoadFromAssemblyPath(beside) : null;
            };
    }
}
