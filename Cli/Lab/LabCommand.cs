using System.CommandLine;
using System.Net;
using Spear2Emu.Cli.Commands;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Lab;

/// <summary>Names no type of ASP.NET Core, so that the other commands do not load it.</summary>
internal static class LabCommand
{
    // A browser keeps work by port, so the lab returns to the same one whenever it can.
    private const int UsualPort = 8620;

    public static Command Create()
    {
        var port = new Option<int?>("--port")
        {
            Description = $"The port on 127.0.0.1. [default: {UsualPort}, or any free one if that is taken]",
            HelpName = "N",
        };
        var exercises = new Argument<string[]>("EXERCISE")
        {
            Description = "Exercise files, or folders of them, to offer before the lab's own lessons.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var command = new Command("lab", "Serve the browser lab, which shows the pipeline and the caches.")
        {
            exercises, port,
        };
        command.SetAction(parsed =>
        {
            UnknownOptions.Refuse(parsed, exercises);
            if (parsed.GetValue(port) is < 0 or > IPEndPoint.MaxPort)
            {
                throw new InputException($"--port: give a number from 0 to {IPEndPoint.MaxPort}.");
            }

            var files = new LabFiles(parsed.GetValue(exercises) ?? []);
            return LabServer.Serve(files, parsed.GetValue(port) is { } chosen ? [chosen] : [UsualPort, 0]);
        });
        return command;
    }
}
