using System.Text;
using Spear2Emu.Common;
using Spear2Emu.Emulator.Description;
using Spear2Emu.Emulator.Inspection;
using Spear2Emu.Emulator.Running;
using Spear2Emu.Loader;
using Spear2Emu.Memory;
using Spear2Emu.Toolchain.Disassembling;

namespace Spear2Emu.Lab;

/// <summary>One program on one or two machines, which show the same cycle.</summary>
internal sealed class Bench
{
    private const ulong MostCycles = 1_000_000_000;
    private const int RehearsalSeconds = 10;

    // A long move is many short requests, between which the page draws, and the user can stop.
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(200);

    private readonly Session[] _sessions;
    private readonly string _warnings;

    public Bench(LoadRequest request)
    {
        MachineDescription[] machines = request.Machines is [not null] or [not null, not null]
            ? Array.ConvertAll(request.Machines, MachineForm.Read)
            : throw new InputException("The lab shows one machine or two.");
        (ProgramImage program, _warnings) = LabPrograms.Build(request.Program, machines[0]);
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(RehearsalSeconds));
        RunOptions Options() => new()
        {
            Console = new BufferConsole(Encoding.UTF8.GetBytes(request.Input)),
            MaxCycles = MostCycles,
        };
        _sessions = Array.ConvertAll(
            machines, machine => new Session(machine, program, Options(), InstructionFormatter.Format, patience.Token));
        if (patience.IsCancellationRequested)
        {
            throw new InputException(
                $"This machine rehearses the whole run, which takes over {RehearsalSeconds} s; shorten the program.");
        }
    }

    private ulong Cycle => _sessions.Max(session => session.Cycle);

    /// <summary>What does not change as the run goes on.</summary>
    public object Describe() => new
    {
        Warnings = _warnings,
        _sessions[0].Program.Width,
        Lines = SessionView.LinesOf(_sessions[0].Program),
        Machines = _sessions.Select(session => MachineForm.ValuesOf(session.Machine.Description)).ToList(),
    };

    public object Move(MoveRequest request)
    {
        Arrival? arrival = request.Motion switch
        {
            Motion.Stay => null,
            Motion.Seek => Seek(request.Cycle) ? null : Arrival.Bound,
            Motion.Flip => Flip(request),
            _ => Search(request),
        };
        return new
        {
            Cycle,
            Arrival = arrival,
            LastCycle = _sessions.Any(each => each.LastCycle is null) ? null : _sessions.Max(each => each.LastCycle),
            Machines = _sessions.Select(session => new SessionView(session, request.Viewport).Describe()).ToList(),
        };
    }

    /// <returns>Whether every machine got there, or to its end.</returns>
    private bool Seek(ulong cycle)
    {
        foreach (Session session in _sessions)
        {
            using var slice = new CancellationTokenSource(Slice);
            session.Seek(cycle, slice.Token);
        }

        return _sessions.All(session => session.Cycle == cycle || session.HasEnded);
    }

    private Arrival? Flip(MoveRequest request)
    {
        Session session = _sessions.ElementAtOrDefault(request.Machine)
            ?? throw new InputException("There is no such machine.");
        ulong cycle = session.Cycle;
        using var slice = new CancellationTokenSource(Slice);
        session.Flip(request.Flip, slice.Token);
        return session.Cycle == cycle ? null : Arrival.Bound;
    }

    /// <summary>The first machine that is still running looks for the goal, and the other one follows.</summary>
    private Arrival Search(MoveRequest request)
    {
        var goal = new Goal
        {
            Instruction = request.Motion == Motion.Instruction,
            Breakpoints = request.Motion == Motion.Breakpoint ? request.Breakpoints?.ToHashSet() : null,
            Miss = request.Motion == Motion.Miss,
            WriteBack = request.Motion == Motion.WriteBack,
        };
        ulong shown = Cycle;
        Session? leader = Array.Find(_sessions, each => request.Back ? each.Cycle == shown : !each.HasEnded);
        if (leader is null)
        {
            return Arrival.End;
        }

        if (leader.Machine.Memory.Hierarchy.Caches.Any(cache => cache.Name == request.Viewport.Cache))
        {
            goal = goal with { Cache = request.Viewport.Cache };
        }

        using var slice = new CancellationTokenSource(Slice);
        Arrival arrival = request.Back ? leader.RunBack(goal, slice.Token) : leader.Run(goal, MostCycles, slice.Token);

        // The follower has about as far to go as the leader went, unless a seek was stopped half way.
        using var patience = new CancellationTokenSource(25 * Slice);
        Array.ForEach(_sessions, session => session.Seek(leader.Cycle, patience.Token));
        return arrival == Arrival.End && !_sessions.All(session => session.HasEnded) ? Arrival.Bound : arrival;
    }
}
