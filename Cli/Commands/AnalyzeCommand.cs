using System.CommandLine;

namespace Spear2Emu.Cli.Commands;

internal static class AnalyzeCommand
{
    public static List<Command> Models() =>
    [
        StackCommand.Create(),
        .. PaperCommands.Create(),
        ProtectionCommand.Create(),
        .. FailureRateCommands.Create(),
        .. DefectCommands.Create(),
        SmtCommand.Create(),
    ];

    public static Command Create()
    {
        var command = new Command("analyze", "Apply an analytical model.");
        Models().ForEach(command.Add);
        return command;
    }
}
