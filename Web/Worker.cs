using System.Runtime.InteropServices.JavaScript;
using System.Runtime.Versioning;
using System.Text.Json;
using Spear2Emu.Lab;

[assembly: SupportedOSPlatform("browser")]

namespace Spear2Emu.Web;

/// <summary>Carries the page's calls from <c>worker.js</c> to the lab.</summary>
internal static partial class Worker
{
    private static readonly LabService Service = new();

    [JSExport]
    public static string Call(string name, string request)
    {
        try
        {
            return request.Length > LabService.MostRequestBytes
                ? LabService.Refusal($"The lab takes requests of up to {LabService.MostRequestBytes >> 20} MiB.")
                : Service.Call(name, request) ?? LabService.Refusal("The lab has no such call.");
        }
        catch (JsonException error)
        {
            return LabService.Refusal($"Not a request of the lab: {error.Message}");
        }
    }

    // The runtime needs an entry point, although the worker only makes calls.
    private static void Main()
    {
    }
}
