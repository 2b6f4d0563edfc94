using Spear2Emu.Memory;

namespace Spear2Emu.Emulator.Fast;

/// <summary>Takes the log of each batch, in order.</summary>
internal interface ILogPlayer
{
    void Play(ReadOnlySpan<LogRecord> log, Batch batch);
}

/// <summary>
/// Tells data memory which pages the logged stores have written, so that a copy of it need not take the others. The
/// first store to each line is always in the log.
/// </summary>
internal sealed class WrittenPages(DataMemory memory, ILogPlayer next) : ILogPlayer
{
    public void Play(ReadOnlySpan<LogRecord> log, Batch batch)
    {
        foreach (ref readonly LogRecord record in log)
        {
            if (record.Kind == LogKind.Store)
            {
                memory.NoteWrite(record.Address);
            }
        }

        next.Play(log, batch);
    }
}
