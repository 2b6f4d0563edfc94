using System.Text;
using Spear2Emu.Toolchain.Syntax;

namespace Spear2Emu.Toolchain.Assembling;

/// <summary>A macro's parameters and body, and the rules by which arguments get into it.</summary>
internal sealed class Macro
{
    public const int MaxStatementLength = 1 << 20;

    private readonly List<(string Name, string Default, string Qualifier)> _parameters = [];

    public Macro(Scanner header, List<Statement> body)
    {
        (Name, Body) = (header.Name(), body);
        for (header.Take(','); !header.AtEnd; header.Take(','))
        {
            SourceLocation location = header.Here;
            string name = header.Name();
            string qualifier = header.Take(':') ? header.Word() : "";
            if (qualifier is not ("" or "req" or "vararg") || _parameters.Exists(other => other.Name == name))
            {
                throw new StatementException(
                    location, "each parameter needs its own name, and takes ':req' or ':vararg'.");
            }

            _parameters.Add((name, header.Take('=') ? Argument(header) : "", qualifier));
        }
    }

    public string Name { get; }

    public List<Statement> Body { get; }

    /// <summary>
    /// Reads up to a comma, or a blank that no operator touches. Double quotes around it are dropped.
    /// </summary>
    public static string Argument(Scanner scanner)
    {
        ReadOnlySpan<char> text = scanner.Rest;
        int end = 0;
        for (int depth = 0; end < text.Length;)
        {
            char character = text[end];
            if (depth <= 0 && (character == ',' || (char.IsWhiteSpace(character) && Separates(text, end))))
            {
                break;
            }

            depth += character == '(' ? 1 : character == ')' ? -1 : 0;
            end += character is '"' or '\''
                ? Scanner.QuotedLength(text[end..])
                : Math.Max(1, text.Length - end - text[end..].TrimStart().Length);
        }

        scanner.Position += end;
        ReadOnlySpan<char> argument = text[..end].TrimEnd();
        return (argument is ['"', .. var inner, '"'] ? inner : argument).ToString();
    }

    /// <summary>Replaces <c>\name</c> by its value, and drops <c>\()</c>, which ends a name.</summary>
    public static Statement Substitute(Statement statement, Dictionary<string, string> values)
    {
        ReadOnlySpan<char> rest = statement.Text;
        var text = new StringBuilder();
        for (int backslash; text.Length <= MaxStatementLength && (backslash = rest.IndexOf('\\')) >= 0;)
        {
            text.Append(rest[..backslash]);
            rest = rest[(backslash + 1)..];
            int length = rest is ['@' or '\\', ..] ? 1 : rest.StartsWith("()") ? 2 : Scanner.WordLength(rest);
            string name = rest[..length].ToString();
            text.Append(name == "()" ? "" : values.GetValueOrDefault(name) ?? $"\\{name}");
            rest = rest[length..];
        }

        return statement with
        {
            Text = text.Length <= MaxStatementLength
                ? text.Append(rest).ToString()
                : $".error \"this statement expands to more than the limit of {MaxStatementLength} characters.\"",
        };
    }

    /// <summary>Reads the arguments of one use, by position or as <c>name=value</c>.</summary>
    public Dictionary<string, string> Bind(Scanner scanner, SourceLocation location)
    {
        Dictionary<string, string> values = _parameters.ToDictionary(each => each.Name, each => each.Default);
        for (int next = 0; !scanner.AtEnd; scanner.Take(','))
        {
            int start = scanner.Position;
            string word = scanner.Word();
            int index = _parameters.FindIndex(parameter => parameter.Name == word);
            if (index < 0 || scanner.Rest.StartsWith("==") || !scanner.Take('='))
            {
                (scanner.Position, index) = (start, next++);
            }

            if (index >= _parameters.Count)
            {
                throw new StatementException(scanner.Here, $"too many arguments: '{Name}' takes {_parameters.Count}.");
            }

            if ((_parameters[index].Qualifier == "vararg" ? scanner.TakeRest() : Argument(scanner))
                is not "" and var value)
            {
                values[_parameters[index].Name] = value;
            }
        }

        return _parameters.Find(each => each.Qualifier == "req" && values[each.Name] == "").Name is { } missing
            ? throw new StatementException(location, $"'{Name}' needs a value for '{missing}'.")
            : values;
    }

    private static bool Separates(ReadOnlySpan<char> text, int blank)
    {
        const string Operators = "+-*/%&|^<>=!~";
        return !Operators.Contains(text[blank - 1]) && text[blank..].TrimStart() is [var next, ..]
            && !Operators.Contains(next);
    }
}
