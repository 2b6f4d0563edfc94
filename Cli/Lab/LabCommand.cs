using System.CommandLine;
using System.Net;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Lab;

/// <summary>Names no type of ASP.NET Core, so that the other commands do not load it.</summary>
internal static class LabCommand
{
    public static Command Create()
    {
        var port = new Option<int>("--port")
        {
            Description = "The port on 127.0.0.1. [default: any free one]",
            HelpName = "N",
        };
        var command = new Command("lab", "Serve the browser lab, which shows the pipeline and the caches.") { port };
        command.SetAction(parsed => parsed.GetValue(port) is >= 0 and <= IPEndPoint.MaxPort and int number
            ? LabServer.Serve(number)
            : throw new InputException($"--port: give a number from 0 to {IPEndPoint.MaxPort}."));
        return command;
    }
}
