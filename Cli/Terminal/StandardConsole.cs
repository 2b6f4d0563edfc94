using System.Collections.Concurrent;
using Spear2Emu.Common;
using Spear2Emu.Memory;

namespace Spear2Emu.Cli.Terminal;

/// <summary>Wires a program to standard input, output and error. Bytes pass untranslated.</summary>
internal sealed class StandardConsole(ProgressLine progress, CancellationToken interruption) : IConsole, IDisposable
{
    private const int BufferBytes = 1 << 16;

    // While a terminal has nothing for a program, the program keeps running, but need not take a whole host core.
    private const int EmptyPollsPerPause = 4096;

    private readonly Stream _output = Console.OpenStandardOutput();
    private readonly Stream _errors = Console.OpenStandardError();

    // One buffer serves both streams in turn, so that their bytes keep their order where the two are joined.
    private readonly byte[] _pending = new byte[BufferBytes];
    private bool _holdsErrors;
    private int _pendingCount;
    private bool _isAtLineStart = true;
    private BlockingCollection<byte[]>? _chunks;
    private byte[] _chunk = [];
    private int _position;
    private int _emptyPolls;

    public int Peek()
    {
        if (_position == _chunk.Length && !TryRefill())
        {
            return _chunks!.IsCompleted ? IConsole.EndOfInput : IConsole.NothingYet;
        }

        return _chunk[_position];
    }

    public void Take() => _position++;

    public void Write(byte value) => Add(value, isError: false);

    public void WriteError(byte value) => Add(value, isError: true);

    /// <summary>Brings the program's output up to date, and the progress line if there is room for it.</summary>
    public void ShowProgress(ulong cycles)
    {
        Flush();
        if (progress.IsDue && _isAtLineStart)
        {
            progress.Show($"{cycles:N0} cycles");
        }
    }

    /// <summary>Ends the program's output, so that the report starts on a line of its own.</summary>
    public void Finish()
    {
        Flush();
        progress.Clear();
        if (!_isAtLineStart)
        {
            Console.Error.WriteLine();
        }
    }

    public void Dispose()
    {
        _output.Dispose();
        _errors.Dispose();
    }

    private static BlockingCollection<byte[]> StartReading()
    {
        var chunks = new BlockingCollection<byte[]>(boundedCapacity: 4);
        new Thread(() =>
        {
            byte[] buffer = new byte[BufferBytes];
            try
            {
                using Stream input = Console.OpenStandardInput();
                for (int count; (count = input.Read(buffer)) > 0;)
                {
                    chunks.Add(buffer[..count]);
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                Console.Error.WriteLine($"warning: cannot read standard input: {error.Message}");
            }

            chunks.CompleteAdding();
        })
        { IsBackground = true }.Start();
        return chunks;
    }

    private void Add(byte value, bool isError)
    {
        if (isError != _holdsErrors || _pendingCount == _pending.Length)
        {
            Flush();
            _holdsErrors = isError;
        }

        _pending[_pendingCount++] = value;
    }

    private bool TryRefill()
    {
        _chunks ??= StartReading();
        if (_chunks.IsCompleted || interruption.IsCancellationRequested)
        {
            return false;
        }

        // Whoever is to answer has to see the prompt first.
        Flush();
        progress.Clear();
        int patience = Console.IsInputRedirected ? Timeout.Infinite : ++_emptyPolls % EmptyPollsPerPause == 0 ? 5 : 0;
        try
        {
            (_chunk, _position) = (_chunks.TryTake(out byte[]? next, patience, interruption) ? next : [], 0);
        }
        catch (OperationCanceledException)
        {
            return false;
        }

        return _chunk.Length > 0;
    }

    private void Flush()
    {
        if (_pendingCount == 0)
        {
            return;
        }

        if (_holdsErrors || !Console.IsOutputRedirected)
        {
            progress.Clear();
            _isAtLineStart = _pending[_pendingCount - 1] == '\n';
        }

        try
        {
            (_holdsErrors ? _errors : _output).Write(_pending, 0, _pendingCount);
            _pendingCount = 0;
        }
        catch (IOException error)
        {
            throw new InputException($"Cannot write the program's output: {error.Message}", error);
        }
    }
}
