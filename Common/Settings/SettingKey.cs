using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;

namespace Spear2Emu.Common.Settings;

/// <summary>One key of a settings record: converts between what users write and the property's type.</summary>
internal sealed class SettingKey(PropertyInfo member, SettingAttribute attribute)
{
    public string Name { get; } = Hyphenate(member.Name);

    public string Summary => attribute.Summary;

    public bool IsRequired => member.IsDefined(typeof(RequiredMemberAttribute));

    public bool IsSupported => member.CanWrite && CanConvertTo(ValueType);

    /// <summary>The words that the key takes, if it takes only words.</summary>
    public IReadOnlyList<string> Choices => ValueType.IsEnum ? WordsOf(ValueType) : [];

    /// <summary>Completes "It applies only ..."; null if it always applies.</summary>
    public string? Condition => member.GetCustomAttribute<AppliesOnlyAttribute>()?.Condition;

    private Type ValueType => Nullable.GetUnderlyingType(member.PropertyType) ?? member.PropertyType;

    public void Assign(object settings, SettingTable table) =>
        member.SetValue(settings, Convert(table[Name]!.Value, ValueType, table));

    /// <param name="surroundings">What the key's test may ask for, by type.</param>
    public bool AppliesTo(object settings, object?[] surroundings)
    {
        if (member.GetCustomAttribute<AppliesOnlyAttribute>() is not { } only)
        {
            return true;
        }

        Type record = member.DeclaringType!;
        MethodInfo test = record.GetProperty(only.Test)?.GetMethod ?? record.GetMethod(only.Test)!;
        object?[] arguments = Array.ConvertAll(
            test.GetParameters(), parameter => Array.Find(surroundings, parameter.ParameterType.IsInstanceOfType));
        return (bool)test.Invoke(settings, arguments)!;
    }

    /// <summary>The value as a machine file would give it; null if it is not set.</summary>
    public object? Describe(object settings) => Describe(member.GetValue(settings), attribute.WordForZero);

    private static object? Describe(object? value, string? wordForZero) => value switch
    {
        Enum => WordOf(value.GetType(), value.ToString()!),
        0 or 0L when wordForZero is not null => wordForZero,
        Array items => items.Cast<object>().Select(item => Describe(item, null)).ToArray(),
        _ => value,
    };

    private static bool CanConvertTo(Type type) => type.IsArray
        ? CanConvertTo(type.GetElementType()!)
        : type.IsEnum || Type.GetTypeCode(type) is TypeCode.Int32 or TypeCode.Int64 or TypeCode.Double
            or TypeCode.Boolean or TypeCode.String;

    private static string[] WordsOf(Type enumeration) =>
        [.. Enum.GetNames(enumeration).Select(name => WordOf(enumeration, name))];

    private static string WordOf(Type enumeration, string name) =>
        enumeration.GetField(name)?.GetCustomAttribute<WordAttribute>()?.Word ?? Hyphenate(name);

    private static string Hyphenate(string pascalCase)
    {
        var name = new StringBuilder();
        foreach (char letter in pascalCase)
        {
            name.Append(char.IsUpper(letter) && name.Length > 0 ? "-" : "").Append(char.ToLowerInvariant(letter));
        }

        return name.ToString();
    }

    private object Convert(object raw, Type type, SettingTable table)
    {
        if (type.IsArray)
        {
            object[] items = raw as object[] ?? throw table.Error(Name, "must be a list in square brackets.");
            var array = Array.CreateInstanceFromArrayType(type, items.Length);
            for (int i = 0; i < items.Length; i++)
            {
                array.SetValue(Convert(items[i], type.GetElementType()!, table), i);
            }

            return array;
        }

        if (raw is object[] or SettingTable)
        {
            throw table.Error(Name, "must be a single value, not a list or table.");
        }

        string text = System.Convert.ToString(raw, CultureInfo.InvariantCulture)!.Trim();
        if (type == typeof(string))
        {
            return text;
        }

        if (type == typeof(bool))
        {
            return bool.TryParse(text, out bool flag)
                ? flag
                : throw table.Error(Name, $"must be true or false, not '{text}'.");
        }

        if (type.IsEnum)
        {
            string[] words = WordsOf(type);
            int index = Array.IndexOf(words, text.ToLowerInvariant());
            return index >= 0
                ? Enum.GetValues(type).GetValue(index)!
                : throw table.Error(Name, $"cannot be '{text}'.{Suggestion.WithChoices(text, words)}");
        }

        object number = type == typeof(double) ? ReadReal(text, table) : (object)ReadInteger(text, table);
        return System.Convert.ChangeType(number, type, CultureInfo.InvariantCulture);
    }

    private double ReadReal(string text, SettingTable table) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && value >= attribute.Min && value <= attribute.Max
            ? value
            : throw table.Error(Name, $"must be a number from {attribute.Min} to {attribute.Max}, not '{text}'.");

    private long ReadInteger(string text, SettingTable table)
    {
        if (text.Equals(attribute.WordForZero, StringComparison.OrdinalIgnoreCase))
        {
            return 0;
        }

        long value;
        if ((attribute.IsSize ? ByteSize.TryParse(text, out value) : Numbers.TryParseInteger(text, out value))
            && value >= attribute.Min && value <= attribute.Max)
        {
            return value;
        }

        string range = attribute.IsSize
            ? $"a size from {ByteSize.Format((long)attribute.Min)} to {ByteSize.Format((long)attribute.Max)}"
            : $"a whole number from {attribute.Min:F0} to {attribute.Max:F0}";
        string word = attribute.WordForZero is null ? "" : $" or \"{attribute.WordForZero}\"";
        throw table.Error(Name, $"must be {range}{word}, not '{text}'.");
    }
}
