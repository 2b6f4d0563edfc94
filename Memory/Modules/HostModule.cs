using System.Text;

namespace Spear2Emu.Memory.Modules;

/// <summary>
/// Our own module, which gives a program its arguments, the size of its memory, files and the standard streams. Bytes
/// move through registers, so the program's own loads and stores take them through the caches.
/// </summary>
/// <param name="files">Null if the program may use none.</param>
/// <param name="argv0">Null for the same name for every program, since its length changes the cycle count.</param>
internal sealed class HostModule(
    IReadOnlyList<string> arguments, IHostFiles? files, uint memoryBytes, IConsole console, string? argv0)
    : IExtensionModule
{
    private const int CommandOffset = 4;
    private const int FileOffset = 8;
    private const int OperandOffset = 12;
    private const int ResultOffset = 16;
    private const int DataOffset = 20;
    private const int OutputOffset = 21;
    private const int ErrorsOffset = 22;
    private const int InputOffset = 22;
    private const int MemoryBytesOffset = 24;
    private const int FourBytesOffset = 28;
    private const int TransferBytes = 4096;
    private const int MaxFiles = 32;
    private const int MostProblems = 5;

    private readonly HostConsole _console = new(console);
    private readonly OpenFile[] _open = new OpenFile[MaxFiles];

    // One byte more than a command takes, which tells it that there were too many.
    private readonly byte[] _sent = new byte[TransferBytes + 1];
    private int _sentCount;
    private byte[] _reply = [];
    private int _replyPosition;
    private uint _file;
    private uint _operand;
    private int _result;

    private enum Command : uint
    {
        Arguments = 1,
        Open,
        Close,
        Read,
        Write,
        Position,
        Seek,
        Length,
        Remove,
        Rename,
        CommandLine,
        ReadInput,
    }

    [Flags]
    private enum Mode : uint
    {
        Read = 1,
        Write = 2,
        Create = 4,
        Truncate = 8,
        Append = 16,
        New = 32,
    }

    public int Base => -448;

    /// <summary>Whether the program asked for a file although it may use none.</summary>
    public bool WantedFiles { get; set; }

    /// <summary>The first few files that the program could not open although it has a directory, and why.</summary>
    public List<string> FileProblems { get; } = [];

    /// <summary>Whether the program asked for its name, which one that release 0.2.0 built never does.</summary>
    public bool GaveArgv0 { get; private set; }

    public uint Read(ModuleAccess access) => access.Offset switch
    {
        ResultOffset => (uint)_result,
        DataOffset => NextOfReply(),
        InputOffset => (uint)_console.Take(access.WatchdogCycle),
        MemoryBytesOffset => memoryBytes,
        FourBytesOffset => NextOfReply() | (NextOfReply() << 8) | (NextOfReply() << 16) | (NextOfReply() << 24),
        _ => 0,
    };

    public void Write(ModuleAccess access, uint value)
    {
        switch (access.Offset)
        {
            case CommandOffset:
                (_reply, _replyPosition) = ([], 0);
                _result = _sentCount > TransferBytes ? Errno.Invalid : TryRun((Command)value, access.WatchdogCycle);
                _sentCount = 0;
                break;
            case FileOffset:
                _file = value;
                break;
            case OperandOffset:
                _operand = value;
                break;
            case DataOffset:
                Send((byte)value);
                break;
            case OutputOffset:
                _console.Write((byte)value);
                break;
            case ErrorsOffset:
                _console.WriteError((byte)value);
                break;
            case FourBytesOffset:
                for (int shift = 0; shift < 32; shift += 8)
                {
                    Send((byte)(value >> shift));
                }

                break;
        }
    }

    private uint NextOfReply() => _replyPosition < _reply.Length ? _reply[_replyPosition++] : 0u;

    private void Send(byte value)
    {
        if (_sentCount < _sent.Length)
        {
            _sent[_sentCount++] = value;
        }
    }

    private int ReplyWith(IEnumerable<string> words)
    {
        _reply = Encoding.UTF8.GetBytes(string.Concat(words.Select(word => word + '\0')));
        return _reply.Length;
    }

    private int TryRun(Command command, ulong cycle)
    {
        switch (command)
        {
            case Command.Arguments:
                return ReplyWith(arguments);
            case Command.CommandLine:
                GaveArgv0 = true;
                return ReplyWith([argv0 ?? "a.out", .. arguments]);
            case Command.ReadInput:
                byte[]? input = _console.TakeUpTo((int)Math.Min(_operand, TransferBytes), cycle);
                _reply = input ?? [];
                return input?.Length ?? Errno.TryAgain;
        }

        bool takesName = command is Command.Open or Command.Remove or Command.Rename;
        WantedFiles |= takesName && files is null;
        string name = takesName ? Encoding.UTF8.GetString(_sent, 0, _sentCount) : "";
        int result = TryRunOnFiles(command, takesName ? name : null);
        if (command == Command.Open && files is not null && result is Errno.NoSuchFile or Errno.Denied)
        {
            NoteProblem(result == Errno.NoSuchFile
                ? $"the program could not open '{name}', which is not in its directory"
                : $"the program was refused '{name}': it may use only plain files inside its directory, and no links");
        }

        return result;
    }

    private void NoteProblem(string problem)
    {
        if (FileProblems.Count < MostProblems && !FileProblems.Contains(problem))
        {
            FileProblems.Add(problem);
        }
    }

    /// <param name="name">Null for a command on a file that is open.</param>
    private int TryRunOnFiles(Command command, string? name)
    {
        try
        {
            return name is not null ? RunOnName(command, name)
                : _file < MaxFiles && _open[_file].Name is not null ? RunOnFile(command, ref _open[_file])
                : Errno.BadFile;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error switch
            {
                FileNotFoundException or DirectoryNotFoundException => Errno.NoSuchFile,
                UnauthorizedAccessException => Errno.Denied,
                _ => Errno.Failed,
            };
        }
    }

    private int RunOnName(Command command, string name)
    {
        if (files is null)
        {
            return Errno.Denied;
        }

        if (command == Command.Open)
        {
            return Open(files, name, (Mode)_operand);
        }

        // Open files are known by name, so a name must stay while it is open.
        string[] names = name.Split('\0');
        int refusal = names.Length != (command == Command.Rename ? 2 : 1) ? Errno.Invalid
            : files.LengthOf(names[0]) is null ? Errno.NoSuchFile
            : _open.Select(file => file.Name).Intersect(names).Any() ? Errno.Busy
            : 0;
        if (refusal == 0 && command == Command.Rename)
        {
            files.Rename(names[0], names[1]);
        }
        else if (refusal == 0)
        {
            files.Remove(name);
        }

        return refusal;
    }

    private int Open(IHostFiles granted, string name, Mode mode)
    {
        int free = Array.FindIndex(_open, file => file.Name is null);
        bool exists = granted.LengthOf(name) is not null;
        if (free < 0 || (exists ? mode.HasFlag(Mode.Create | Mode.New) : !mode.HasFlag(Mode.Create)))
        {
            return free < 0 ? Errno.TooManyFiles : exists ? Errno.Exists : Errno.NoSuchFile;
        }

        if (!exists || mode.HasFlag(Mode.Write | Mode.Truncate))
        {
            granted.Create(name);
        }

        _open[free] = new OpenFile(name, mode, 0);
        return free;
    }

    private int RunOnFile(Command command, ref OpenFile file)
    {
        switch (command)
        {
            case Command.Close:
                file = default;
                return 0;
            case Command.Read when file.Mode.HasFlag(Mode.Read):
                byte[] bytes = new byte[Math.Min(Math.Min(_operand, TransferBytes), int.MaxValue - file.Position)];
                _reply = bytes[..files!.Read(file.Name!, file.Position, bytes)];
                file.Position += _reply.Length;
                return _reply.Length;
            case Command.Write when file.Mode.HasFlag(Mode.Write):
                long start = file.Mode.HasFlag(Mode.Append) ? LengthOf(file) : file.Position;
                if (start + _sentCount > int.MaxValue)
                {
                    return Errno.TooLarge;
                }

                files!.Write(file.Name!, start, _sent.AsSpan(0, _sentCount));
                file.Position = (int)start + _sentCount;
                return _sentCount;
            case Command.Read or Command.Write:
                return Errno.BadFile;
            case Command.Position:
                return file.Position;
            case Command.Seek when _operand <= int.MaxValue:
                return file.Position = (int)_operand;
            case Command.Length:
                return LengthOf(file) is <= int.MaxValue and var length ? (int)length : Errno.TooLarge;
            default:
                return Errno.Invalid;
        }
    }

    private long LengthOf(OpenFile file) => files!.LengthOf(file.Name!) ?? throw new FileNotFoundException();

    private record struct OpenFile(string? Name, Mode Mode, int Position);

    /// <summary>The usual Unix numbers, negated.</summary>
    private static class Errno
    {
        public const int NoSuchFile = -2;
        public const int Failed = -5;
        public const int BadFile = -9;
        public const int TryAgain = -11;
        public const int Denied = -13;
        public const int Busy = -16;
        public const int Exists = -17;
        public const int Invalid = -22;
        public const int TooManyFiles = -24;
        public const int TooLarge = -27;
    }
}
