using Spear2Emu.Common;

namespace Spear2Emu.Toolchain.C;

/// <summary>A gcc command line, split into what gcc gets and what we handle.</summary>
internal sealed class CompilerArguments
{
    private static readonly string[] TakeNextWord =
    [
        "-I", "-D", "-U", "-L", "-l", "-x", "-u", "-include", "-imacros", "-isystem", "-iquote", "-idirafter", "-MF",
        "-MT", "-MQ", "-Xlinker", "-Xassembler", "-Xpreprocessor", "--param",
    ];

    // Makefiles pass these. Retargeting and profiles need the symbols, and the target has 32 bits anyway.
    private static readonly string[] Ignored = ["-s", "-Wl,-s", "-Wl,--strip-all", "-m32"];

    public CompilerArguments(IEnumerable<string> words)
    {
        var pending = new Queue<string>(words);
        while (pending.TryDequeue(out string? word))
        {
            if (Objection(word) is { } objection)
            {
                throw new InputException($"{word}: {objection}.");
            }

            if (word.StartsWith("-o", StringComparison.Ordinal))
            {
                Output = word.Length > 2 ? word[2..] : ValueOf(word);
            }
            else if (Ignored.Contains(word))
            {
                continue;
            }
            else if (TakeNextWord.Contains(word))
            {
                ForGcc.AddRange([word, ValueOf(word)]);
            }
            else
            {
                bool isFile = word == "-" || !word.StartsWith('-');
                (isFile && Path.GetExtension(word) == ".s" ? AssemblyFiles : ForGcc).Add(word);
                Files.AddRange(isFile ? [word] : []);
            }
        }

        Check();

        string ValueOf(string option) => pending.TryDequeue(out string? value)
            ? value
            : throw new InputException($"{option}: a value must follow this option.");
    }

    public string? Output { get; }

    public List<string> ForGcc { get; } = [];

    /// <summary>In SPEAR2 assembly.</summary>
    public List<string> AssemblyFiles { get; } = [];

    public List<string> Files { get; } = [];

    /// <summary>False when gcc only preprocesses, checks or makes objects, which leaves us nothing to do.</summary>
    public bool Links => ForGcc is not ["-v"] && !ForGcc.Exists(word =>
        word is "-c" or "-E" or "-M" or "-MM" or "-fsyntax-only" or "--version" or "-dumpversion" or "-dumpmachine");

    public bool IsFreestanding => ForGcc.Exists(word => word is "-nostdlib" or "-nodefaultlibs");

    private static string? Objection(string word) => word switch
    {
        "-S" => "SPEAR2 code only exists after linking; build the program, and list it with 'spear2 disasm'",
        "-shared" or "-r" => "only whole programs can be retargeted; use -c, and link the objects with 'spear2 cc'",
        "-nostartfiles" or ['-', 'T', ..] => "the start-up code and the memory layout are fixed; leave this option out",
        _ when word.StartsWith("-march=", StringComparison.Ordinal)
            || word.StartsWith("-mabi=", StringComparison.Ordinal) =>
            "the target is always SPEAR2; leave this option out",
        ['-', ..] => null,
        _ => Path.GetExtension(word) switch
        {
            ".S" => "name SPEAR2 assembly '.s'; it has macros of its own, and is not preprocessed",
            ".cc" or ".cpp" or ".cxx" => "only C is supported, not C++",
            _ => null,
        },
    };

    private void Check()
    {
        if (Files.Count == 0 && Links)
        {
            throw new InputException("Name the files to compile, as in 'spear2 cc bench.c -O2 -o bench.elf'.");
        }

        if (AssemblyFiles.Count > 0 && !Links)
        {
            throw new InputException($"{AssemblyFiles[0]}: SPEAR2 assembly has no object files; name it when linking.");
        }
    }
}
