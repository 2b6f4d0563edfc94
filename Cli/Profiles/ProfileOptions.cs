using System.CommandLine;
using Spear2Emu.Cli.Outputs;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Profiling;

namespace Spear2Emu.Cli.Profiles;

/// <param name="IsPage">Whether the file is to be a page, and not in the Callgrind format.</param>
internal sealed record ProfileRequest(ProfileScope Scope, OutputFile? File, bool IsPage);

/// <summary>The options that ask <c>run</c> or <c>replay</c> for a profile.</summary>
internal sealed class ProfileOptions(bool isForTrace)
{
    private readonly Option<bool> _profile = new("--profile")
    {
        Description = isForTrace
            ? "Reports references, stalls and misses for each PC."
            : "Reports cycles and misses for each function and source line.",
    };

    private readonly Option<bool> _calls = new("--calls")
    {
        Description = "As --profile, and also reports each function's callers and its cost with all that it calls.",
    };

    private readonly Option<bool> _explain = new("--explain")
    {
        Description = "As --calls, and also reports which variables miss, which displace which, and what would help.",
    };

    private readonly Option<bool> _chargeRoutines = new("--charge-routines")
    {
        Description = "As --calls, but charges multiply, divide and soft-float routines to the lines that call them.",
    };

    private readonly Option<string> _out = new("--profile-out")
    {
        Description = "Writes the profile: as a page if FILE ends in .html, else in the Callgrind format.",
        HelpName = "FILE",
    };

    public Option[] All => isForTrace ? [_profile, _out] : [_profile, _calls, _explain, _chargeRoutines, _out];

    /// <returns>Null if no profile is wanted.</returns>
    public ProfileRequest? Read(ParseResult parsed, OutputFiles files)
    {
        bool Has(Option<bool> option) => All.Contains(option) && parsed.GetValue(option);

        string? path = parsed.GetValue(_out);
        bool isPage = path?.EndsWith(".html", StringComparison.OrdinalIgnoreCase) == true;
        var scope = new ProfileScope(Has(_calls) || path is not null, Has(_explain) || isPage, Has(_chargeRoutines));
        bool isWanted = Has(_profile) || scope != new ProfileScope();
        return isWanted ? new ProfileRequest(scope, files.Open(path), isPage) : null;
    }
}
