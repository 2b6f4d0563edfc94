using System.Runtime.CompilerServices;
using Spear2Emu.Caches.Levels;
using Spear2Emu.Emulator.Fast.Native;
using Spear2Emu.Emulator.Observers;
using Spear2Emu.Emulator.Pipeline;
using Spear2Emu.Emulator.Profiling;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Isa;

namespace Spear2Emu.Emulator.Fast;

/// <summary>
/// Runs blocks in batches, and after each batch lets the hierarchy catch up from a log. Whatever is rare or depends
/// on time (modules, exceptions, faults, the last cycles before an interrupt or a limit) it leaves to the pipeline.
/// </summary>
internal sealed unsafe class FastEngine : IDisposable
{
    // Long enough to hide a batch's overhead, short enough for its log to stay in the host's cache.
    private const int BatchCycles = 8192;
    private const int RecordsPerCycle = 2;

    // Translating a block costs about as much as interpreting this many instructions, and loading the translator
    // about as much as the second figure.
    private const int HotBlockHeat = 10_000;
    private const long FirstTranslationHeat = 4_000_000;
    private const int DispatchHeat = 8;

    private readonly CoreFrame[] _pinnedFrame = GC.AllocateArray<CoreFrame>(1, pinned: true);
    private readonly CoreFrame* _frame;
    private readonly LogPlan _fetches;
    private readonly LogPlan _data;
    private readonly BlockCache _blocks;
    private readonly Interpreter _interpreter;
    private readonly LogQueue _log;

    // An observer is either shown every cycle, or left out while this engine runs.
    private readonly bool _showsEveryCycle;
    private readonly Profiler? _profiler;
    private readonly ulong _worstCaseCycle;
    private readonly bool _translatesAtOnce;
    private readonly bool _isShared;
    private Machine _machine;
    private NativeBackend? _native;
    private ulong _codeVersion;
    private long _totalHeat;

    /// <param name="isShared">Says that it will serve several copies of a run, through <see cref="MoveTo"/>.</param>
    /// <param name="plans">What blocks log, if that is not for the machine's caches.</param>
    public FastEngine(
        Machine machine, RunOptions options, bool isShared = false, (LogPlan Fetches, LogPlan Data)? plans = null)
    {
        _isShared = isShared;
        _machine = machine;
        _frame = (CoreFrame*)Unsafe.AsPointer(ref _pinnedFrame[0]);
        _frame->Data = (byte*)Unsafe.AsPointer(ref machine.Data.Bytes[0]);
        if (!isShared)
        {
            machine.Data.NoteWritesAnywhere();
        }

        Hierarchy hierarchy = machine.Memory.Hierarchy;
        _showsEveryCycle = machine.Observer is { NeedsEveryCycle: true };
        _profiler = _showsEveryCycle ? null : machine.Profiler;
        _fetches = plans?.Fetches ?? LogPlan.For(hierarchy.Instructions, unitShift: 1, _showsEveryCycle);

        // Counts of instructions do not tell which loads and stores went to a module, and so had no stall.
        bool profilesEveryAccess = _profiler is not null && hierarchy.Data.ShortcutCycles > 0;
        _data = plans?.Data ?? LogPlan.For(hierarchy.Data, unitShift: 0, _showsEveryCycle || profilesEveryAccess);
        _profiler?.UnloggedFetchCycles = _fetches.Shortcut == Shortcut.None ? 0 : hierarchy.Instructions.ShortcutCycles;
        _worstCaseCycle = (ulong)(1 + hierarchy.Instructions.WorstCaseCycles + hierarchy.Data.WorstCaseCycles);
        _blocks = new BlockCache(machine);
        _interpreter = new Interpreter(_frame, machine, _fetches, _data);
        bool hasSecondCore = options.HasHostToItself && Environment.ProcessorCount > 1;
        _log = new LogQueue(CreatePlayer(), BatchCycles * RecordsPerCycle, hasSecondCore);
        if (options.HasHostToItself)
        {
            HugePages.Request((nint)_frame->Data, machine.Data.Bytes.Length);
        }

        _translatesAtOnce = options.TranslateAtOnce;
        _totalHeat = options.IsOneOfMany ? FirstTranslationHeat : 0;
        if (options.Engine != Engine.Interpreter && ExecutableMemory.TryReserve(options.NativeCodeBytes) is { } memory)
        {
            _native = new NativeBackend(memory, _frame, machine, _fetches, _data);
        }
    }

    /// <summary>False if this host cannot run our native code, or has refused to.</summary>
    public bool Translates => _native is not null;

    /// <summary>Unfrozen cycles that ran as native code.</summary>
    public ulong NativeCycles { get; private set; }

    /// <summary>Goes on with a copy of its machine that has the same data memory, and keeps its blocks.</summary>
    /// <param name="player">Takes the log in place of the copy's caches.</param>
    public void MoveTo(Machine copy, ILogPlayer? player = null)
    {
        _machine = copy;
        _blocks.Machine = copy;
        _log.Player = new WrittenPages(copy.Data, player ?? CreatePlayer());
        if (_data.Shortcut == Shortcut.All)
        {
            copy.Data.NoteWritesAnywhere();
        }
    }

    /// <summary>Takes over from the pipeline, runs as far as it safely can, and hands back.</summary>
    /// <param name="deadline">The clock must not pass this.</param>
    /// <param name="maxCycles">Unfrozen cycles to run at most; below 2^32.</param>
    /// <returns>Whether it ran any cycle.</returns>
    public bool TryRun(PipelineEngine pipeline, ulong deadline, ulong maxCycles)
    {
        // A copy does not know which words were decoded from another, so for a shared engine every write counts.
        ulong codeVersion = _isShared ? _machine.Code.History : _machine.Code.Version;
        if (_codeVersion != codeVersion)
        {
            _codeVersion = codeVersion;
            ForgetBlocks();
            _profiler?.ForgetBlocks();
        }

        IRunObserver? leftOut = _showsEveryCycle ? null : _machine.Observer;
        maxCycles = Math.Min(maxCycles, leftOut?.CyclesUntilDue ?? ulong.MaxValue);

        ulong safeCycles = SafeCycles(deadline);
        if (safeCycles == 0 || pipeline.FindHandover() is not { } start
            || !Fits(_blocks.Get(start), Budget(safeCycles, maxCycles)))
        {
            return false;
        }

        LoadFrame(pipeline);
        leftOut?.BeforeUnseenCycles();
        if (!_showsEveryCycle)
        {
            _machine.Memory.StartShortCuts();
        }

        Handover state = start;
        ulong cyclesRun = 0;
        for (int cycles = 1; cycles > 0 && _frame->Exit != BlockExit.NeedsPipeline;)
        {
            if (safeCycles < BatchCycles)
            {
                // The stalls so far will have been well below their worst case.
                _log.Drain();
                safeCycles = SafeCycles(deadline);
            }

            cycles = RunBatch(ref state, Budget(safeCycles, maxCycles - cyclesRun));
            cyclesRun += (ulong)cycles;
            safeCycles -= (ulong)cycles;
        }

        _log.Drain();
        _machine.Memory.StopShortCuts();
        ulong instructions = Count(cyclesRun, start, state);
        leftOut?.AfterUnseenCycles(cyclesRun, instructions);
        StoreFrame(pipeline, state);
        if (_machine.Memory.Now > deadline)
        {
            throw new InvalidOperationException(
                "A level of the hierarchy stalled for longer than its stated worst case.");
        }

        return cyclesRun > 0;
    }

    public void Dispose() => _native?.Dispose();

    private static bool Fits(Block block, int budget) => block.Body.Length > 0 && block.Cycles <= budget;

    private static int Budget(ulong safeCycles, ulong maxCycles) =>
        (int)Math.Min(Math.Min(safeCycles, maxCycles), BatchCycles);

    private LogPlayer CreatePlayer() =>
        new(_machine.Memory, _fetches, _showsEveryCycle ? _machine.Observer : null, _profiler);

    /// <summary>Cycles that end by the deadline even if every access in them misses everywhere.</summary>
    private ulong SafeCycles(ulong deadline)
    {
        ulong horizon = Math.Max(_machine.Memory.Now, _machine.Memory.Hierarchy.BusyUntil);
        return deadline > horizon ? (deadline - horizon) / _worstCaseCycle : 0;
    }

    private int RunBatch(ref Handover state, int budget)
    {
        CoreFrame* frame = _frame;
        (Handover start, Handover next) = (state, state);
        LogRecord* log = frame->Log = _log.Next;
        (frame->Remaining, frame->Loads, frame->Stores) = (budget, 0, 0);
        ProfileLog? profileLog = _profiler?.Log;
        frame->ProfileLog = profileLog is null ? null : profileLog.Open(budget);
        for (Block block; frame->Exit != BlockExit.NeedsPipeline && Fits(block = _blocks.Get(next), frame->Remaining);)
        {
            if (_profiler is not null && block.FirstExit < 0)
            {
                _profiler.AddBlock(block);
                frame->Exits = _profiler.Exits.Counts(_machine.Bank.IsMeasuring);
            }

            if (_native is null)
            {
                _interpreter.Run(block);
            }
            else
            {
                RunOrTranslate(block);
            }

            next = new Handover(frame->Pc, frame->Exit == BlockExit.Jumped);
        }

        state = next;
        int cycles = budget - frame->Remaining;
        profileLog?.Close(frame->ProfileLog);
        _log.Add(new Batch(start, budget, cycles, frame->Loads, frame->Stores, (int)(frame->Log - log)));
        return cycles;
    }

    /// <returns>The instructions among the cycles.</returns>
    private ulong Count(ulong cycles, Handover start, Handover end)
    {
        // A jump's bubbles belong to the block that it leads to, which the pipeline may have left us or be left.
        long jumpsLanded = _frame->Jumps + (start.AfterJump ? 1L : 0) - (end.AfterJump ? 1 : 0);
        ulong bubbles = (ulong)(Block.BubblesPerJump * jumpsLanded);
        _machine.Counters.TakenJumps.Add(_frame->Jumps);
        _machine.Counters.JumpBubbles.Add(bubbles);
        _machine.Counters.Instructions.Add(cycles - bubbles);
        return cycles - bubbles;
    }

    private void RunOrTranslate(Block block)
    {
        if (block.NativeCode == 0 && IsHot(block))
        {
            Translate(block);
        }

        if (block.NativeCode == 0)
        {
            _interpreter.Run(block);
            return;
        }

        int before = _frame->Remaining;
        _frame->BringFlagsUpToDate(_machine.Alu);
        _native!.Run(block);
        NativeCycles += (ulong)(before - _frame->Remaining);
    }

    private bool IsHot(Block block)
    {
        block.Heat += DispatchHeat + block.Cycles;
        _totalHeat += block.Cycles;
        return _translatesAtOnce || (block.Heat >= HotBlockHeat && _totalHeat >= FirstTranslationHeat);
    }

    private void Translate(Block block)
    {
        TranslationOutcome outcome = _native!.Translate(block);
        if (outcome != TranslationOutcome.Done)
        {
            ForgetBlocks();
        }

        if (outcome == TranslationOutcome.Refused)
        {
            _native.Dispose();
            _native = null;
        }
    }

    private void ForgetBlocks()
    {
        _blocks.Clear();
        _native?.Clear();
    }

    private void LoadFrame(PipelineEngine pipeline)
    {
        Span<uint> registers = _frame->Registers;
        pipeline.CopyRegistersTo(registers);
        _machine.Control.FramePointers.CopyTo(registers[CoreFrame.FirstFramePointer..]);
        _frame->SetFlags(_machine.Control.Status);
        _frame->Cond = (byte)((_machine.Control.Status & StatusFlags.Cond) != 0 ? 1 : 0);
        _frame->Exit = BlockExit.FellThrough;
        _frame->Jumps = 0;
        _frame->Exits = _profiler is null ? null : _profiler.Exits.Counts(_machine.Bank.IsMeasuring);

        // The pipeline's accesses did not keep the filters up to date.
        ((Span<uint>)_frame->FetchFilter)[.._fetches.Slots].Fill(LineFilter.NoLine);
        ((Span<uint>)_frame->ReadFilter)[.._data.Slots].Fill(LineFilter.NoLine);
        ((Span<uint>)_frame->WriteFilter)[.._data.Slots].Fill(LineFilter.NoLine);
    }

    private void StoreFrame(PipelineEngine pipeline, Handover state)
    {
        Span<uint> registers = _frame->Registers;
        registers[CoreFrame.FirstFramePointer..CoreFrame.ZeroRegister].CopyTo(_machine.Control.FramePointers);
        _frame->BringFlagsUpToDate(_machine.Alu);
        int untouched = _machine.Control.Status & ~(StatusFlags.Arithmetic | StatusFlags.Cond);
        _machine.Control.Status = (byte)(untouched | _frame->Flags | (_frame->Cond * StatusFlags.Cond));
        pipeline.Resume(state, registers[..CoreFrame.FirstFramePointer]);
    }
}
