using System.Text.RegularExpressions;
using Spear2Emu.Common.Settings;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Caches;

/// <summary>The rest of the code knows a mechanism by its roles and traits, not by its class or settings.</summary>
internal sealed partial class MechanismFolderTests
{
    private static readonly string[] Projects = ["Caches", "Emulator", "Studies", "Library", "Cli"];

    // Registrations, and what reproduces one paper's study.
    private static readonly string[] MayNameAny =
    [
        "Caches/Description/BuiltInMechanisms.cs", "Emulator/Running/CoreContext.cs", "Studies/Models/",
        "Cli/Commands/DefectCommands.cs", "Cli/Commands/FailureRateCommands.cs", "Cli/Commands/PaperCommands.cs",
        "Cli/Reports/FailureRateReports.cs",
    ];

    // A family's other half: the code in the second place exists for the mechanisms in the first.
    private static readonly (string Family, string OtherHalf)[] Halves =
    [
        ("Caches/Controllers/", "Emulator/NonBlocking/"),
        ("Caches/Protection/", "Caches/Faults/"),
        ("Caches/Protection/", "Caches/Vulnerability/"),
        ("Caches/Protection/", "Studies/Faults/"),
        ("Caches/Vulnerability/", "Studies/Faults/"),
    ];

    [Test]
    public void NothingOutsideItsFolderNamesAMechanism()
    {
        ILookup<string, string> familiesOf = new MachineLoader().Catalog.All.Concat(CoreContext.Catalog.All)
            .SelectMany(mechanism => TypesOf(mechanism).Select(type => (type.Name, Family: FamilyOf(mechanism.Type))))
            .ToLookup(each => each.Name, each => each.Family);
        List<string> breaches = [];
        foreach (string path in Sources().Where(path => !MayNameAny.Any(path.StartsWith)))
        {
            string code = NotCode().Replace(File.ReadAllText(Repository.PathOf(path)), "");
            breaches.AddRange(TypeName().Matches(code).Select(match => match.Value).Distinct()
                .Where(name => familiesOf.Contains(name) && !familiesOf[name].Any(family => BelongsTo(path, family)))
                .Select(name => $"{path}: {name}"));
        }

        Assert.That(familiesOf["Avf"], Is.EqualTo((string[])["Caches/Vulnerability/"]), "the search knows the names");
        Assert.That(breaches, Is.Empty, string.Join('\n', breaches));
    }

    private static bool BelongsTo(string path, string family) =>
        Halves.Where(each => each.Family == family).Select(each => each.OtherHalf).Append(family).Any(path.StartsWith);

    private static string FamilyOf(Type type) => string.Join('/', type.Namespace!.Split('.')[1..3]) + "/";

    /// <summary>Its class, its settings, and those that they derive from.</summary>
    private static IEnumerable<Type> TypesOf(MechanismType mechanism)
    {
        foreach (Type? own in (Type?[])[mechanism.Type, mechanism.SettingsType])
        {
            for (Type? type = own; type is not null && type != typeof(object); type = type.BaseType)
            {
                yield return type;
            }
        }
    }

    private static IEnumerable<string> Sources() => Projects
        .SelectMany(project => Directory.GetFiles(Repository.PathOf(project), "*.cs", SearchOption.AllDirectories))
        .Select(path => Path.GetRelativePath(Repository.Root, path).Replace('\\', '/'))
        .Where(path => !path.Contains("/obj/") && !path.Contains("/bin/"));

    // Comments, strings, and the members of an enum.
    [GeneratedRegex(@"//.*|""[^""\n]*""|\benum \w+\s*\{[^}]*\}")]
    private static partial Regex NotCode();

    // What follows a dot, or is assigned to, is a member.
    [GeneratedRegex(@"(?<![\w.])[A-Z]\w+(?!\w| =)")]
    private static partial Regex TypeName();
}
