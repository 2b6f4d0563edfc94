using System.CommandLine;
using Spear2Emu.Cli;
using Spear2Emu.Cli.Commands;
using Spear2Emu.Common;

var root = new RootCommand("A cycle-accurate emulator of the SPEAR2 processor and its caches.")
{
    AsmCommand.Create(),
    DisasmCommand.Create(),
};

ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
try
{
    // Commands handle Ctrl-C themselves, so that they can report what they have.
    int status = parsed.Invoke(
        new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    return parsed.Errors.Count > 0 ? ExitStatus.BadInput : status;
}
catch (InputException error)
{
    Console.Error.WriteLine(error.Message);
    return ExitStatus.BadInput;
}
