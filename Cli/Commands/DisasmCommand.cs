using System.CommandLine;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Toolchain.Disassembling;

namespace Spear2Emu.Cli.Commands;

internal static class DisasmCommand
{
    public static Command Create()
    {
        var program = new Argument<string>("PROGRAM") { Description = "Anything that 'run' takes." };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The file to write; by default standard output.",
            HelpName = "FILE",
        };
        var width = new Option<int?>("--width") { Description = "Bits of the data path, where the file does not say." };
        width.AcceptOnlyFromAmong("32", "16");

        var command = new Command("disasm", "Print a program as source that assembles to the same bytes.")
        {
            program,
            output,
            width,
        };
        command.SetAction(parsed =>
        {
            string name = parsed.GetRequiredValue(program);
            string text = Disassembler.Disassemble(ProgramResolver.Resolve(name, parsed.GetValue(width), null));
            if (parsed.GetValue(output) is { } path)
            {
                OutputFiles.RefuseToOverwrite(path, [name]);
                OutputFile.WriteAll(path, text);
            }
            else
            {
                Console.Out.Write(text);
            }

            return ExitStatus.Success;
        });
        return command;
    }
}
