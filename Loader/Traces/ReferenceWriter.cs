using System.Runtime.CompilerServices;
using Spear2Emu.Memory;

namespace Spear2Emu.Loader.Traces;

/// <summary>
/// Gathers what a trace or a run does into batches, and keeps the stream's clock: a fetch starts a cycle, and until
/// the first fetch each data reference is a cycle and an instruction of its own.
/// </summary>
/// <param name="exchange">Takes a full batch and gives one that may be overwritten.</param>
internal sealed class ReferenceWriter(Func<ReferenceBatch, ReferenceBatch> exchange)
{
    // Small enough for the host's L2, and for a segment of the longest runs to count its cycles in an int.
    private const int Capacity = 1 << 14;
    private const int MaxCyclesWithRepeats = 1 << 20;
    private const ulong Never = ulong.MaxValue;

    private ReferenceBatch _batch = CreateBatch();
    private int _count;
    private int _cycles;
    private int _cyclesWithoutFetch;
    private int _reads;
    private int _writes;
    private ulong _instructions;
    private ulong _instructionsSent;
    private ulong _warmAt = Never;
    private ulong _latestPc;

    // A fetch repeats a line if all its bytes differ from the first in less than the second, which may be 0.
    private ulong _latestFetchedByte;
    private ulong _repeatBytes;
    private bool _hasFetched;
    private bool _hasPcs;
    private ReferenceTotals _sent;

    public bool HasStarted => _hasFetched || _instructions > 0;

    /// <summary>The references of the batch that is being filled.</summary>
    public ReadOnlySpan<Reference> Unsent => _batch.Buffer.AsSpan(0, _count);

    public ReferenceTotals Totals => _sent with
    {
        Fetches = _sent.Fetches + _cycles - _cyclesWithoutFetch,
        Reads = _sent.Reads + _reads,
        Writes = _sent.Writes + _writes,
    };

    /// <summary>
    /// If not 0, a fetch from the same line of this size as the fetch before it is only counted. Handing a record to
    /// another core costs more than parsing it.
    /// </summary>
    public ulong RepeatedLineBytes { get; set; }

    public static ReferenceBatch CreateBatch() => new(new Reference[Capacity + 1]);

    /// <summary>Call it before the first reference. The first call that asks for a warm-up wins.</summary>
    public void WarmUp(ulong instructions)
    {
        if (instructions > 0 && _warmAt == Never)
        {
            _warmAt = Math.Min(instructions, Never - 1);
            EndSegment(SegmentEnd.WarmUpBegins, instructions);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fetch(ulong address, int sizeBytes)
    {
        EndWarmUpIfDue();
        ulong lastByte = address + (ulong)sizeBytes - 1;
        ulong difference = (address ^ _latestFetchedByte) | (lastByte ^ _latestFetchedByte);
        if (difference >= _repeatBytes || _cycles >= MaxCyclesWithRepeats)
        {
            MakeRoom();
            Add(new Reference(address, address, _cycles + 1, (ushort)sizeBytes, ReferenceKind.Fetch));
            (_latestFetchedByte, _repeatBytes, _hasFetched) = (lastByte, RepeatedLineBytes, true);
        }

        _latestPc = address;
        _instructions++;
        _cycles++;
    }

    /// <param name="cycles">At most 65,535.</param>
    /// <param name="idleCycles">How many of the first cycles complete no instruction; at most 255.</param>
    public void FetchRun(ulong address, int cycles, int idleCycles)
    {
        EndWarmUpIfDue();
        if ((ulong)(cycles - idleCycles) > _warmAt - _instructions)
        {
            int cold = idleCycles + (int)(_warmAt - _instructions);
            FetchRun(address, cold, idleCycles);
            FetchRun(address + ((ulong)cold * AddressSpace.InstructionBytes), cycles - cold, 0);
            return;
        }

        MakeRoom();
        Add(new Reference(address, address, _cycles + 1, (ushort)cycles, ReferenceKind.FetchRun, (byte)idleCycles));
        _cycles += cycles;
        _instructions += (ulong)(cycles - idleCycles);
        (_hasFetched, _repeatBytes) = (true, 0);
    }

    /// <summary>A load or store by the instruction that was fetched last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Data(bool isWrite, ulong address, int sizeBytes) => Data(isWrite, address, sizeBytes, _latestPc);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Data(bool isWrite, ulong address, int sizeBytes, ulong pc)
    {
        MakeRoom();
        if (!_hasFetched)
        {
            StartCycleWithoutFetch(pc);
        }

        _writes += isWrite ? 1 : 0;
        _reads += isWrite ? 0 : 1;
        Add(new Reference(address, pc, _cycles, (ushort)sizeBytes, isWrite ? ReferenceKind.Write : ReferenceKind.Read));
    }

    /// <summary>A read that starts no prefetch, by the instruction that was fetched last.</summary>
    public void OtherRead(ulong address, int sizeBytes)
    {
        Data(isWrite: false, address, sizeBytes);
        ref Reference added = ref _batch.Buffer[_count - 1];
        added = added with { Kind = ReferenceKind.OtherRead };
    }

    /// <param name="address">In the line to write back; null for all lines.</param>
    public void CopyBack(ulong? address)
    {
        EndWarmUpIfDue();
        EndSegment(address is null ? SegmentEnd.CopyBackAll : SegmentEnd.CopyBack, address ?? 0);
    }

    /// <param name="address">In the line to drop; null for all lines.</param>
    public void Invalidate(ulong? address)
    {
        EndWarmUpIfDue();
        EndSegment(address is null ? SegmentEnd.InvalidateAll : SegmentEnd.Invalidate, address ?? 0);
    }

    /// <summary>Adds aligned 4-byte references.</summary>
    /// <param name="words">Addresses whose low two bits say what each is: 0 a read, 1 a write, 2 a fetch.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Words(ReadOnlySpan<ulong> words)
    {
        const ulong Fetched = 2;
        if (!_hasFetched || _warmAt != Never || _count + words.Length > Capacity
            || _repeatBytes != RepeatedLineBytes || _cycles >= MaxCyclesWithRepeats)
        {
            foreach (ulong word in words)
            {
                if ((word & Fetched) != 0)
                {
                    Fetch(word & ~3UL, sizeof(uint));
                }
                else
                {
                    Data(isWrite: (word & 1) != 0, word & ~3UL, sizeof(uint));
                }
            }

            return;
        }

        // The same without a branch, since no predictor can tell which kind comes next.
        Span<Reference> added = _batch.Buffer.AsSpan(_count, words.Length);
        (int kept, int cycle, int writes, ulong pc, ulong repeatBytes) = (0, _cycles, 0, _latestPc, _repeatBytes);
        foreach (ulong word in words)
        {
            (ulong address, int isFetch, int isWrite) = (word & ~3UL, (int)(word & Fetched) >> 1, (int)word & 1);
            int isRepeat = isFetch & (((pc ^ address) | 3) < repeatBytes ? 1 : 0);
            pc ^= (pc ^ address) & (ulong)-isFetch;
            (cycle, writes) = (cycle + isFetch, writes + isWrite);
            added[kept] = new Reference(
                address, pc, cycle, sizeof(uint), (ReferenceKind)(((int)ReferenceKind.Read + isWrite) & (isFetch - 1)));
            kept += 1 - isRepeat;
        }

        int fetches = cycle - _cycles;
        (_reads, _writes) = (_reads + words.Length - fetches - writes, _writes + writes);
        (_count, _cycles, _instructions) = (_count + kept, cycle, _instructions + (ulong)fetches);
        (_latestPc, _latestFetchedByte) = (pc, pc + sizeof(uint) - 1);
    }

    /// <summary>The instruction of the current cycle makes the mark, and so completes after it.</summary>
    public void Mark(bool begins) => EndSegment(
        begins ? SegmentEnd.RegionBegins : SegmentEnd.RegionEnds,
        unfinished: _instructions > _instructionsSent ? 1 : 0);

    /// <summary>A region that begins or ends between two cycles.</summary>
    public void Region(bool begins)
    {
        EndWarmUpIfDue();
        EndSegment(begins ? SegmentEnd.RegionBegins : SegmentEnd.RegionEnds);
    }

    public void WriteCode(ulong address) => EndSegment(SegmentEnd.CodeWritten, address);

    public void Sleep(ulong cycles)
    {
        EndWarmUpIfDue();
        EndSegment(SegmentEnd.Sleep, cycles);
    }

    public void Finish()
    {
        EndWarmUpIfDue();
        EndSegment(SegmentEnd.None);
    }

    private void StartCycleWithoutFetch(ulong pc)
    {
        EndWarmUpIfDue();
        _hasPcs |= pc != 0;
        _cycles++;
        _cyclesWithoutFetch++;
        _instructions++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(in Reference reference) => _batch.Buffer[_count++] = reference;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MakeRoom()
    {
        if (_count >= Capacity)
        {
            EndSegment(SegmentEnd.None);
        }
    }

    // Called when a cycle is over, since its data references still belong to the warm-up.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndWarmUpIfDue()
    {
        if (_instructions == _warmAt)
        {
            _warmAt = Never;
            EndSegment(SegmentEnd.WarmUpEnds);
        }
    }

    private void EndSegment(SegmentEnd end, ulong operand = 0, int unfinished = 0)
    {
        int instructions = (int)(_instructions - _instructionsSent) - unfinished;
        Add(new Reference(0, 0, _cycles, 0, ReferenceKind.Boundary));
        _batch.Segments.Add(
            new Segment(_cycles, instructions, _cycles - _cyclesWithoutFetch, _reads, _writes, end, operand));
        int commands = _batch.Segments[^1].EndsWithCacheCommand ? 1 : 0;
        _sent = Totals with { CacheCommands = _sent.CacheCommands + commands };
        _instructionsSent += (ulong)instructions;
        (_cycles, _cyclesWithoutFetch, _reads, _writes, _repeatBytes) = (0, 0, 0, 0, 0);
        if (end == SegmentEnd.None || _count >= Capacity)
        {
            (_batch.Count, _batch.HasPcs) = (_count, _hasFetched || _hasPcs);
            (_batch, _count) = (exchange(_batch), 0);
            _batch.Segments.Clear();
        }
    }
}
