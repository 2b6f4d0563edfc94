using System.Runtime.InteropServices;

namespace Spear2Emu.Emulator.Fast.Native;

/// <summary>Pages for translated code, which are never writable and executable at once.</summary>
internal sealed unsafe partial class ExecutableMemory : SafeHandle
{
    private const int ReadWrite = 0x1 | 0x2;
    private const int ReadExecute = 0x1 | 0x4;
    private const int PrivateAnonymous = 0x02 | 0x20;
    private const int CodeAlignment = 32;

    private readonly int _capacity;

    private ExecutableMemory(nint start, int capacity)
        : base(invalidHandleValue: -1, ownsHandle: true)
    {
        SetHandle(start);
        _capacity = capacity;
    }

    public override bool IsInvalid => handle == -1;

    /// <summary>Bytes in use. Lowering it frees the code beyond.</summary>
    public int Used { get; set; }

    /// <summary>Where the next piece of code will go.</summary>
    public nint Next => handle + Used;

    /// <returns>Null on other hosts than x86-64 Linux, and where the system forbids making memory executable.</returns>
    public static ExecutableMemory? TryReserve(int capacity)
    {
        if (!OperatingSystem.IsLinux() || RuntimeInformation.ProcessArchitecture != Architecture.X64)
        {
            return null;
        }

        var memory = new ExecutableMemory(Map(0, (nuint)capacity, ReadWrite, PrivateAnonymous, -1, 0), capacity);
        if (!memory.IsInvalid && Protect(memory.handle, 1, ReadExecute) == 0)
        {
            return memory;
        }

        memory.Dispose();
        return null;
    }

    public bool HasRoomFor(int bytes) => bytes <= _capacity - Used;

    /// <returns>False if the system refused, after which no code here may run.</returns>
    public bool TryAppend(ReadOnlySpan<byte> code)
    {
        nint firstPage = Next & -(nint)Environment.SystemPageSize;
        var length = (nuint)(Next - firstPage + code.Length);
        if (Protect(firstPage, length, ReadWrite) != 0)
        {
            return false;
        }

        code.CopyTo(new Span<byte>((void*)Next, code.Length));
        Used = (Used + code.Length + CodeAlignment - 1) & -CodeAlignment;
        return Protect(firstPage, length, ReadExecute) == 0;
    }

    protected override bool ReleaseHandle() => Unmap(handle, (nuint)_capacity) == 0;

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial nint Map(nint address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mprotect")]
    private static partial int Protect(nint address, nuint length, int protection);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(nint address, nuint length);
}
