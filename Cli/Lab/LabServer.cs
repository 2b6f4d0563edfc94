using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;
using Spear2Emu.Common;
using Spear2Emu.Lab;

namespace Spear2Emu.Cli.Lab;

/// <summary>The lab's HTTP side: who may ask, the page's files, and JSON to and from the service.</summary>
internal sealed class LabServer(LabFiles files)
{
    private const int TokenLength = 32;

    private readonly string _token = RandomNumberGenerator.GetHexString(TokenLength, lowercase: true);
    private readonly LabService _service = new();

    /// <param name="ports">It takes the first that is free; 0 stands for any.</param>
    public static int Serve(LabFiles files, int[] ports)
    {
        var server = new LabServer(files);
        using WebApplication app = ports.Select(server.TryStart).FirstOrDefault(started => started is not null)
            ?? throw new InputException($"Cannot listen on port {ports[0]}; choose another, or leave --port out.");
        Console.Out.WriteLine($"{app.Urls.Single()}/{server._token}/");
        Console.Error.WriteLine("Open this address in a browser on this computer. Ctrl-C ends the lab.");
        app.WaitForShutdown();
        return ExitStatus.Success;
    }

    private WebApplication? TryStart(int port)
    {
        // An empty builder reads no settings from files or the environment, which could open other addresses.
        WebApplicationBuilder builder =
            WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, port);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = LabService.MostRequestBytes;
        });
        WebApplication app = builder.Build();
        app.Run(Answer);
        try
        {
            app.Start();
            return app;
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            ((IDisposable)app).Dispose();
            return null;
        }
    }

    private async Task SendFile(HttpContext context, string name)
    {
        using Stream? file = files.Open(name);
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
        return SendJson(context, LabService.Refusal(reason));
    }

    private static Task SendJson(HttpContext context, string json)
    {
        context.Response.ContentType = "application/json; charset=utf-8";
        return context.Response.WriteAsync(json);
    }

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
        using var body = new StreamReader(context.Request.Body);
        string? answer = _service.Call(name, await body.ReadToEndAsync());
        await (answer is null
            ? Refuse(context, StatusCodes.Status404NotFound, "The lab has no such call.")
            : SendJson(context, answer));
    }
}
