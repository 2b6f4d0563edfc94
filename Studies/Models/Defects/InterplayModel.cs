namespace Spear2Emu.Studies.Models.Defects;

internal enum InterplayFormula
{
    Paper,

    /// <summary>Without the term for the L2.</summary>
    Linear,

    /// <summary>Counts the baseline's L2 misses as paid for, and charges extra cycles to extra misses only.</summary>
    Corrected,
}

/// <summary>What the model takes from a run. The last two are the L2 read misses that each L1 caused.</summary>
internal readonly record struct TrainingRun(
    double Cycles, double DataMisses, double CodeMisses, double L2Data, double L2Code)
{
    public double L2Misses => L2Data + L2Code;
}

/// <summary>
/// Predicts the cycles with ways off in several caches from the runs that have those ways off in one (Nikolaou,
/// Sazeides and Michael, "INTERPLAY").
/// </summary>
internal sealed record InterplayModel(TrainingRun Baseline, TrainingRun Data, TrainingRun Code, TrainingRun L2)
{
    public double LinearCycles => Data.Cycles + Code.Cycles + L2.Cycles - (2 * Baseline.Cycles);

    public double TotalL2Misses
    {
        get
        {
            TrainingRun data = L2.L2Data >= Data.L2Data ? L2 : Data;
            TrainingRun code = L2.L2Code >= Code.L2Code ? L2 : Code;
            return (Data.DataMisses * Ratio(data.L2Data, data.DataMisses))
                + (Code.CodeMisses * Ratio(code.L2Code, code.CodeMisses));
        }
    }

    /// <summary>The L2 misses that the linear sum has paid for.</summary>
    public double CountedL2Misses(InterplayFormula formula) =>
        Data.L2Misses + Code.L2Misses + L2.L2Misses - (3 * Baseline.L2Misses) + Correction(formula);

    public double Penalty(InterplayFormula formula) =>
        formula == InterplayFormula.Linear ? 0 : Ratio(L2.Cycles - Baseline.Cycles, L2.L2Misses - Correction(formula));

    public double Cycles(InterplayFormula formula) =>
        LinearCycles + ((TotalL2Misses - CountedL2Misses(formula)) * Penalty(formula));

    private static double Ratio(double part, double whole) => whole > 0 ? part / whole : 0;

    private double Correction(InterplayFormula formula) =>
        formula == InterplayFormula.Corrected ? Baseline.L2Misses : 0;
}
