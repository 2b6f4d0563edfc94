using System.Net;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Lab;

/// <summary>A copy of the static site in a sub-folder of a plain file server.</summary>
internal sealed class PublishedSite : ILabHost
{
    private readonly TemporaryDirectory _root;
    private readonly HttpListener _listener = new();

    /// <param name="exercises">A folder whose files a lecturer has put beside the site, and listed first.</param>
    public PublishedSite(string exercises)
    {
        string site = Path.Join(Environment.GetEnvironmentVariable("SPEAR2_PUBLISHED"), "site", "wwwroot");
        if (!Directory.Exists(site))
        {
            Assert.Ignore("The site is not published; ./test.sh publishes it.");
        }

        _root = new TemporaryDirectory();
        Copy(site, "course/lab");
        Copy(exercises, "course/lab/exercises");
        const string Index = "course/lab/exercises/index.txt";
        IEnumerable<string?> own = Directory.GetFiles(exercises, "*.toml").Order().Select(Path.GetFileName);
        _root.Write(Index, string.Join('\n', own.Append(_root.Read(Index))));

        Address = new Uri($"http://127.0.0.1:{Processes.FreePort()}/course/lab/");
        _listener.Prefixes.Add(new Uri(Address, "/").AbsoluteUri);
        _listener.Start();
        _ = Task.Run(Serve);
    }

    public Uri Address { get; }

    public void Dispose()
    {
        _listener.Close();
        _root.Dispose();
    }

    private void Copy(string folder, string target)
    {
        foreach (string file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            _root.Write(Path.Join(target, Path.GetRelativePath(folder, file)), File.ReadAllBytes(file));
        }
    }

    private async Task Serve()
    {
        while (_listener.IsListening)
        {
            HttpListenerContext context = await _listener.GetContextAsync();
            _ = Task.Run(() => Send(context));
        }
    }

    private void Send(HttpListenerContext context)
    {
        string name = context.Request.Url!.LocalPath;
        string path = _root.PathOf(name.EndsWith('/') ? $"{name}index.html" : name);
        context.Response.StatusCode = File.Exists(path) ? 200 : 404;
        context.Response.ContentType = Path.GetExtension(path) switch
        {
            ".html" => "text/html",
            ".js" => "text/javascript",
            ".css" => "text/css",
            ".svg" => "image/svg+xml",
            ".wasm" => "application/wasm",
            _ => "application/octet-stream",
        };
        context.Response.Close(File.Exists(path) ? File.ReadAllBytes(path) : [], willBlock: true);
    }
}
