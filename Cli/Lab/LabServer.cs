using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;
using Spear2Emu.Common;

namespace Spear2Emu.Cli.Lab;

/// <summary>The lab's HTTP side: who may ask, the page's files, and JSON to and from the benches.</summary>
internal sealed class LabServer
{
    private const int MostRequestBytes = 8 << 20;
    private const int TokenLength = 32;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly string _token = RandomNumberGenerator.GetHexString(TokenLength, lowercase: true);
    private readonly Benches _benches = new();

    public static int Serve(int port)
    {
        // An empty builder reads no settings from files or the environment, which could open other addresses.
        WebApplicationBuilder builder =
            WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, port);
            (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize) = (false, MostRequestBytes);
        });
        using WebApplication app = builder.Build();
        var server = new LabServer();
        app.Run(server.Answer);
        try
        {
            app.Start();
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            throw new InputException($"Cannot listen on port {port}; choose another, or leave --port out.", error);
        }

        Console.Out.WriteLine($"{app.Urls.Single()}/{server._token}/");
        Console.Error.WriteLine("Open this address in a browser on this computer. Ctrl-C ends the lab.");
        app.WaitForShutdown();
        return ExitStatus.Success;
    }

    private static async Task SendFile(HttpContext context, string name)
    {
        using Stream? file = typeof(LabServer).Assembly.GetManifestResourceStream($"lab/{name}");
        if (file is null)
        {
            await Refuse(context, StatusCodes.Status404NotFound, "The lab has no such file.");
            return;
        }

        context.Response.ContentType = Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "text/plain; charset=utf-8",
        };
        await file.CopyToAsync(context.Response.Body);
    }

    private static Task Refuse(HttpContext context, int status, string reason)
    {
        context.Response.StatusCode = status;
        return context.Response.WriteAsJsonAsync(new { Error = reason }, Json);
    }

    private static async Task<T> Read<T>(HttpContext context) =>
        await JsonSerializer.DeserializeAsync<T>(context.Request.Body, Json) ?? throw new JsonException("It is null.");

    private async Task Answer(HttpContext context)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy =
            "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        (headers.XContentTypeOptions, headers.CacheControl) = ("nosniff", "no-store");
        headers["Referrer-Policy"] = "same-origin";

        HttpRequest request = context.Request;
        if (request.Path.Value?.Split('/', 3) is not ["", string token, string name] || !IsOwn(context, token))
        {
            await Refuse(context, StatusCodes.Status403Forbidden, "Open the address that 'spear2 lab' printed.");
            return;
        }

        try
        {
            await (HttpMethods.IsPost(request.Method)
                ? Call(context, name)
                : SendFile(context, name == "" ? "index.html" : name));
        }
        catch (InputException error)
        {
            // A mistake in a program or a machine is an ordinary answer, which browsers should not log as a failure.
            await Refuse(context, StatusCodes.Status200OK, error.Message);
        }
        catch (JsonException error)
        {
            await Refuse(context, StatusCodes.Status400BadRequest, $"Not a request of the lab: {error.Message}");
        }
        catch (BadHttpRequestException error)
        {
            await Refuse(context, error.StatusCode, error.Message);
        }
        catch (Exception error) when (!context.RequestAborted.IsCancellationRequested)
        {
            await Console.Error.WriteLineAsync(error.ToString());
            await Refuse(context, StatusCodes.Status500InternalServerError, "The lab failed; see its terminal.");
        }
    }

    /// <summary>Host keeps out DNS rebinding, Origin other pages, and the token other users.</summary>
    private bool IsOwn(HttpContext context, string token)
    {
        var own = new Uri($"http://{IPAddress.Loopback}:{context.Connection.LocalPort}");
        IHeaderDictionary headers = context.Request.Headers;
        return headers.Host == own.Authority
            && (headers.Origin.Count == 0 || headers.Origin == $"http://{own.Authority}")
            && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(token), Encoding.UTF8.GetBytes(_token));
    }

    private async Task Call(HttpContext context, string name)
    {
        object? answer = name switch
        {
            "catalog" => MachineForm.Catalog(),
            "load" => _benches.Load(await Read<LoadRequest>(context)),
            "move" => _benches.Move(await Read<MoveRequest>(context)),
            _ => null,
        };
        await (answer is null
            ? Refuse(context, StatusCodes.Status404NotFound, "The lab has no such call.")
            : context.Response.WriteAsJsonAsync(answer, Json));
    }
}
