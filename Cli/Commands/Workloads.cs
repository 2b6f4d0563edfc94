using System.Collections.Concurrent;
using System.CommandLine;
using System.CommandLine.Parsing;
using Spear2Emu.Caches.Adaptive.Accounting;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Threads;
using Spear2Emu.Loader;
using Spear2Emu.Loader.Traces;
using Spear2Emu.Studies;

namespace Spear2Emu.Cli.Commands;

/// <summary>Opens the programs and traces of one command line.</summary>
internal sealed class Workloads(WorkloadOptions options, ParseResult parsed) : IDisposable
{
    private const string StandardInput = "-";
    private const int HeadBytes = 1024;

    private readonly List<TraceFile> _traces = [];

    /// <summary>The files that have been named so far, which no output may overwrite.</summary>
    public List<string> Files { get; } = [];

    public StudyOptions ReadOptions(MachineOptions machine)
    {
        string? input = parsed.GetValue(options.Input);
        Files.AddRange([.. parsed.GetValue(machine.Machine) ?? [], .. input is null ? [] : new[] { input }]);
        return new StudyOptions
        {
            Classify = parsed.GetResult(machine.Classify) is not null && parsed.GetValue(machine.Classify),
            WarmUpInstructions = parsed.GetResult(machine.WarmUp)?.GetValueOrDefault<ulong?>() ?? 0,
            MaxCycles = parsed.GetValue(options.MaxCycles) ?? ulong.MaxValue,
            Input = input is null ? [] : InputFile.ReadBytes(input),
            Threads = OpenThreads(),
        };
    }

    public List<ThreadSource> OpenThreads()
    {
        string[] names = parsed.GetValue(options.Thread) ?? [];
        return names.Length < AccountingCache.MaxThreads
            ? [.. names.Select(name => ThreadSources.Of(Open(name)))]
            : throw new InputException(
                $"--thread is given {names.Length} times, but the core has {AccountingCache.MaxThreads} threads, "
                + "the first included.");
    }

    public TraceFile OpenTrace(string path) =>
        Keep(path == StandardInput ? Console.OpenStandardInput() : InputFile.Open(path), path, isFile: false);

    public Workload Open(string text)
    {
        string[] words = Path.Exists(text) ? [text] : [.. CommandLineParser.SplitCommandLine(text)];
        string name = words.FirstOrDefault() ?? throw new InputException("A program's name is empty.");
        if (TryOpenTrace(name) is { } trace)
        {
            return words.Length > 1 ? throw new InputException($"{name}: a trace takes no arguments.")
                : parsed.GetValue(options.MaxCycles) is not null
                    ? throw new InputException($"{name}: --max-cycles is for programs; a trace is read to its end.")
                : new TraceWorkload(trace);
        }

        Files.Add(name);
        ConcurrentDictionary<(int? Width, int? DataSize), Lazy<ProgramImage>> images = [];
        return new ProgramWorkload(text, [Path.GetFileNameWithoutExtension(name), .. words[1..]], machine => images
            .GetOrAdd(
                (machine.Core.Width, machine.Hierarchy.Memory.DataSize),
                key => new(() => ProgramResolver.Resolve(name, key.Width, (uint?)key.DataSize)))
            .Value)
        {
            Source = ProgramResolver.IsSource(name) ? Relinkers.For([ProgramResolver.AsOperand(name)], null) : null,
        };
    }

    public void Dispose() => _traces.ForEach(trace => trace.Dispose());

    private TraceFile? TryOpenTrace(string name)
    {
        if (name == StandardInput)
        {
            return OpenTrace(name);
        }

        if (!File.Exists(name) || ProgramResolver.IsSource(name))
        {
            return null;
        }

        // A pipe can be opened only once, so it is taken for a trace.
        Stream file = InputFile.Open(name);
        var stream = new PeekableStream(file);
        if (file.CanSeek && ProgramLoader.Recognises(stream.Peek(HeadBytes).ToArray()))
        {
            stream.Dispose();
            return null;
        }

        return Keep(stream, name, file.CanSeek);
    }

    private TraceFile Keep(Stream stream, string path, bool isFile)
    {
        Files.Add(path);
        string name = path == StandardInput ? "stdin" : path;
        _traces.Add(new TraceFile(stream, name, options.Trace.Read(parsed)) { IsFile = isFile });
        return _traces[^1];
    }
}
