using Spear2Emu.Emulator.Results;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Memory.Modules;

namespace Spear2Emu.Studies.Workloads;

/// <summary>
/// The surroundings of one run of a workload: its input, its output, and its own view of the files. Every command
/// starts its programs through this, so that what one of them can run, all can.
/// </summary>
internal sealed class WorkloadRun
{
    private readonly ProgramWorkload _program;
    private readonly StudyOptions _study;
    private readonly ScratchFiles? _files;

    public WorkloadRun(ProgramWorkload program, StudyOptions study)
    {
        _program = program;
        _study = study.For(program);
        _files = program.Directory is null ? null : new ScratchFiles(program.Directory);

        // Of an output that is too long, only enough is kept to quote the difference.
        Console = new SilentConsole(
            program.Input ?? [], keptBytes: program.Expected.Output?.Content.Length + Expectation.QuotedBytes ?? 0);
        Options = new RunOptions
        {
            Console = Console,
            Arguments = program.Arguments,
            Argv0 = program.Argv0,
            Files = _files,
            Region = program.Region,
            BoundsExposure = _study.MeasuredOnly || program.Region is not null,
            Threads = _study.Threads,
            MaxCycles = _study.MaxCycles,
            WarmUpInstructions = _study.WarmUpInstructions,
            Classify = _study.Classify,
        };
    }

    public SilentConsole Console { get; }

    public RunOptions Options { get; }

    /// <summary>Runs with the study's progress and cancellation, and judges the result.</summary>
    /// <param name="simulation">Made with <see cref="Options"/>.</param>
    /// <param name="givesUp">Asked every few milliseconds; true interrupts this run alone.</param>
    public RunResult RunInStudy(Simulation simulation, Func<bool>? givesUp = null)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_study.Cancellation);
        ulong reported = 0;
        RunResult result = simulation.Run(
            machine =>
            {
                ulong instructions = machine.Counters.Instructions.Value;
                _study.Progress?.Invoke(instructions - Math.Min(reported, instructions));
                reported = instructions;
                if (givesUp?.Invoke() == true)
                {
                    stop.Cancel();
                }
            },
            stop.Token);
        return _program.JudgeInStudy(result, Console.Output, _files);
    }

    /// <summary>Judges a run that the caller has made with <see cref="Options"/>.</summary>
    public RunResult Judge(RunResult result) => _program.Judge(result, Console.Output, _files);
}
