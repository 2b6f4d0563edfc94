using System.Text.Json;
using System.Text.Json.Serialization;
using Spear2Emu.Common;
using Spear2Emu.Lab.Exercises;
using Spear2Emu.Toolchain.Reference;

namespace Spear2Emu.Lab;

/// <summary>
/// All that the page can ask, as JSON in and JSON out. The server of <c>spear2 lab</c> and the static site's worker
/// only carry these calls.
/// </summary>
internal sealed class LabService
{
    public const int MostRequestBytes = 8 << 20;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly Benches _benches = new();

    public static string Refusal(string reason) => JsonSerializer.Serialize(new { Error = reason }, Json);

    /// <returns>Null if there is no such call. A mistake in a program or a machine is an ordinary answer.</returns>
    /// <exception cref="JsonException">The request does not have the shape that the call takes.</exception>
    public string? Call(string name, string request)
    {
        try
        {
            object? answer = name switch
            {
                "catalog" => MachineForm.Catalog(),
                "load" => _benches.Load(Read<LoadRequest>(request)),
                "move" => _benches.Move(Read<MoveRequest>(request)),
                "reference" => Reference(),
                "exercise" => ExerciseView.Of(Parse(Read<ExerciseRequest>(request))),
                "check" => Check(Read<CheckRequest>(request)),
                _ => null,
            };
            return answer is null ? null : JsonSerializer.Serialize(answer, Json);
        }
        catch (InputException error)
        {
            return Refusal(error.Message);
        }
    }

    private static object Reference() =>
        new { InstructionReference.Legend, Instructions = InstructionReference.All, Translations = Translations.All };

    private static Exercise Parse(ExerciseRequest request) => ExerciseFile.Parse(request.Text, request.Name);

    private static Grade Check(CheckRequest request) =>
        new Grader(Parse(request.Exercise)).Mark(request.Program.Kind, request.Program.Text);

    private static T Read<T>(string request) =>
        JsonSerializer.Deserialize<T>(request, Json) ?? throw new JsonException("It is null.");
}
