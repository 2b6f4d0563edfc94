using System.Buffers.Text;
using System.Text.RegularExpressions;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Loader;
using Spear2Emu.Toolchain;
using Spear2Emu.Toolchain.C;
using Spear2Emu.Toolchain.Linking;

namespace Spear2Emu.Lab;

/// <summary>Builds what a page sends, without letting it name a file of the host.</summary>
internal static partial class LabPrograms
{
    public const string SourceName = "program";

    private const int MostSourceLength = 256 << 10;
    private const int CompileSeconds = 10;

    public static (ProgramImage Program, string Warnings) Build(ProgramRequest request, MachineDescription machine)
    {
        int? width = machine.Core.Width;
        return request.Kind switch
        {
            ProgramKind.Bundled => BundledPrograms.Find(request.Text) is { } elf
                ? (ProgramLoader.Parse(elf, request.Text, width), "")
                : throw new InputException($"There is no bundled program '{request.Text}'."),
            ProgramKind.Binary => Base64.IsValid(request.Text)
                ? (ProgramLoader.Parse(Convert.FromBase64String(request.Text), "The file", width), "")
                : throw new InputException("The file did not arrive as base64."),
            _ when request.Text.Length > MostSourceLength =>
                throw new InputException($"The lab takes source text of up to {MostSourceLength >> 10} KiB."),
            ProgramKind.C => Compile(request.Text),
            _ => Assemble(request.Text, machine),
        };
    }

    private static (ProgramImage, string) Assemble(string text, MachineDescription machine)
    {
        var options = new AssemblerOptions
        {
            Width = machine.Core.Width ?? 32,
            DataSizeBytes = (uint?)machine.Hierarchy.Memory.DataSize,
            Includes = null,
        };
        LinkedProgram program = Assembler.Build([new SourceFile($"{SourceName}.s", text)], options);
        return (program.ToImage(), string.Join('\n', program.Warnings));
    }

    /// <summary>
    /// Both gcc's preprocessor and its assembler can read files. The source is checked for the first, and gcc's
    /// assembly for the second; what is linked is that very assembly.
    /// </summary>
    private static (ProgramImage, string) Compile(string text)
    {
        text = text.Replace("\r\n", "\n", StringComparison.Ordinal);
        string spliced = Splice().Replace(text, "");
        if (text.Any(letter => char.IsControl(letter) && letter is not ('\n' or '\t'))
            || FileDirective().IsMatch(LibraryInclude().Replace(spliced, "x")))
        {
            throw new InputException(
                "In the lab, C may only include headers of the library, as in #include <stdio.h>, "
                + "and may hold no control characters.");
        }

        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(CompileSeconds));
        RiscVCompiler gcc = RiscVCompiler.Find();
        gcc.Cancellation = deadline.Token;
        var compiler = new CCompiler(gcc);
        DirectoryInfo directory = Directory.CreateTempSubdirectory("spear2-lab-");
        string Tidy(string messages) =>
            messages.Replace(directory.FullName + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
        try
        {
            string source = Path.Join(directory.FullName, $"{SourceName}.c");
            string assembly = Path.ChangeExtension(source, ".riscv");
            OutputFile.WriteAll(source, text);

            // With a caret, gcc would quote a line from whatever file #line names.
            CompilerOutput output = compiler.Translate(new(["-O2", "-fno-diagnostics-show-caret", source]));
            if (AssemblerFileAccess().Match(output.Text) is { Success: true } found)
            {
                throw new InputException($"In the lab, neither strings nor inline assembly may hold '{found.Value}'.");
            }

            OutputFile.WriteAll(assembly, output.Text);
            CompiledProgram compiled = compiler.Build(new(["-x", "assembler", assembly]));
            return (compiled.Program.ToImage(), Tidy(output.Messages + compiled.Messages));
        }
        catch (InputException error)
        {
            throw new InputException(Tidy(error.Message), error);
        }
        catch (OperationCanceledException error)
        {
            throw new InputException($"Compiling took over {CompileSeconds} s, and was stopped.", error);
        }
        finally
        {
            directory.Delete(recursive: true);
        }
    }

    [GeneratedRegex(@"\\[ \t]*\n", RegexOptions.NonBacktracking)]
    private static partial Regex Splice();

    [GeneratedRegex(@"#[ \t]*include[ \t]*<\w+(/\w+)?\.h>", RegexOptions.NonBacktracking)]
    private static partial Regex LibraryInclude();

    [GeneratedRegex(
        @"(#|%:)(\s|/\*.*\*/)*(include|import|embed)|__has_(include|embed)",
        RegexOptions.NonBacktracking | RegexOptions.Singleline)]
    private static partial Regex FileDirective();

    // Macros, comments and joined lines could spell the first two in pieces.
    [GeneratedRegex(@"\.(include|incbin|macro|irep|irp|mri)|/\*|\\\n", RegexOptions.IgnoreCase)]
    private static partial Regex AssemblerFileAccess();
}
