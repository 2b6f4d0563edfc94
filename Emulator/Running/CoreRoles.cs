using Spear2Emu.Caches;
using Spear2Emu.Caches.Faults;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Emulator.Pipeline;

namespace Spear2Emu.Emulator.Running;

/// <summary>A mechanism under <c>[core]</c>. It works on the SPEAR2's own pipeline, which a miss freezes.</summary>
internal interface ICoreMechanism : INeedsFreeze
{
    /// <summary>Called once the machine has its memory system.</summary>
    /// <returns>What has to step the pipeline for it, if anything.</returns>
    IPipelineDriver? Attach(Machine machine);

    /// <param name="cycles">Those that were measured.</param>
    Table Report(ulong cycles);
}

/// <summary>Changes the core's clock, while memory's time stays the same.</summary>
internal interface ISetsCoreClock
{
    /// <summary>The frequency over that of the plain core.</summary>
    double RelativeFrequency { get; }
}

/// <summary>Has bits that can be flipped, and tells what becomes of a flip.</summary>
internal interface ILogsCoreFaults : IHasFaultTargets
{
    FaultLog Log { get; }

    /// <summary>Whether a flip has made an instruction take a wrong operand.</summary>
    bool HasMisled { get; }

    bool Owns(IFaultTarget target);
}

/// <summary>Settings whose keys may contradict each other.</summary>
internal interface IChecksOwnKeys
{
    /// <summary>What completes "NAME needs ...", or null if the keys suit each other.</summary>
    string? UnmetNeed { get; }
}
