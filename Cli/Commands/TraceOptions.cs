using System.CommandLine;
using System.CommandLine.Parsing;
using Spear2Emu.Common;
using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Cli.Commands;

/// <summary>The options that say how a trace is read, which every command that takes traces has.</summary>
internal sealed class TraceOptions
{
    private readonly Option<TraceFormat> _format = new("--format")
    {
        Description = "The format of a trace. [default: auto]",
        HelpName = string.Join('|', FormatWords),
        CustomParser = ParseFormat,
    };

    private readonly Option<string> _columns = new("--columns")
    {
        Description = "Reads a text trace by its fields, as in \"kind address:hex size:dec\". There are also pc and "
            + "skip, and :bin.",
        HelpName = "FIELDS",
    };

    private readonly Option<string> _kinds = new("--kinds")
    {
        Description = "What a text trace's kinds mean, as in 0=read,1=write,2=skip. There are also fetch, modify, "
            + "other-read, copy-back and invalidate.",
        HelpName = "WORD=MEANING,...",
    };

    private static string[] FormatWords => Array.ConvertAll(TraceFormats.Named, TraceFormats.Word);

    public void AddTo(Command command)
    {
        command.Add(_format);
        command.Add(_columns);
        command.Add(_kinds);
    }

    public TraceReading Read(ParseResult parsed) =>
        new(parsed.GetValue(_format), parsed.GetValue(_columns), parsed.GetValue(_kinds));

    private static TraceFormat ParseFormat(ArgumentResult argument)
    {
        string word = argument.Tokens[0].Value;
        int index = Array.IndexOf(FormatWords, word.Trim().ToLowerInvariant());
        if (index < 0)
        {
            argument.AddError($"--format cannot be '{word}'.{Suggestion.WithChoices(word, FormatWords)}");
            return TraceFormat.Auto;
        }

        return TraceFormats.Named[index];
    }
}
