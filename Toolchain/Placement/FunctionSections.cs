using Spear2Emu.Toolchain.C.Emitting;
using Spear2Emu.Toolchain.C.RiscV;

namespace Spear2Emu.Toolchain.Placement;

/// <summary>Finds where retargeted C code can be cut into sections that the linker may reorder.</summary>
internal static class FunctionSections
{
    /// <summary>The entry labels of the functions that the code before them cannot run on into.</summary>
    public static HashSet<string> Starts(RiscVImage image, List<Line> code)
    {
        HashSet<string> entries = [.. image.Functions.Select(function => CodeGenerator.EntryLabel(function.Address))];
        return
        [
            .. code.Zip(code.Skip(1))
                .Where(pair => pair is ({ Mnemonic: "jmpi" or "jmp" or "rts" or "illop" }, { IsLabel: true }))
                .Select(pair => pair.Second.Label!)
                .Where(entries.Contains),
        ];
    }

    /// <summary>The label that stays behind, at the end of the function that an entry used to follow.</summary>
    public static string EndBefore(string entryLabel) => $"{entryLabel}_previous_end";
}
