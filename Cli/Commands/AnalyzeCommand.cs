using System.CommandLine;

namespace Spear2Emu.Cli.Commands;

internal static class AnalyzeCommand
{
    public static Command Create() => new("analyze", "Apply an analytical model.") { StackCommand.Create() };
}
