using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Spear2Emu.Common;

namespace Spear2Emu.Emulator.Clocking;

/// <summary>
/// Makes chips whose gates vary in threshold and channel length. The core is a square of half the chip's width. Its
/// logic stages lie along a path that winds through the square's cells, each as long as it has gates in a row.
/// </summary>
internal sealed class Foundry
{
    private const int CellsAcross = 12;
    private const int Cells = CellsAcross * CellsAcross;
    private const double CellWidth = 0.5 / CellsAcross;
    private const double Alpha = 1.3;

    private readonly RecycleSettings _settings;
    private readonly Matrix<double> _correlate;

    public Foundry(RecycleSettings settings)
    {
        (_settings, Nominal) = (settings, TimingGraph.Of(settings));
        _correlate = Matrix<double>.Build.Dense(Cells, Cells, (a, b) => Correlation(Distance(a, b), settings.Phi))
            .Cholesky().Factor;
    }

    public TimingGraph Nominal { get; }

    /// <summary>The spherical function.</summary>
    public static double Correlation(double distance, double range) =>
        distance / range is < 1 and double x ? 1 - (1.5 * x) + (0.5 * x * x * x) : 0;

    /// <summary>The alpha-power law, in arbitrary units.</summary>
    public static double GateDelay(double vdd, double vt) => vdd / Math.Pow(vdd - vt, Alpha);

    public static double Distance(int cellA, int cellB)
    {
        static int ColumnOf(int cell) =>
            cell / CellsAcross % 2 == 0 ? cell % CellsAcross : CellsAcross - 1 - (cell % CellsAcross);
        return CellWidth * double.Hypot(
            ColumnOf(cellA) - ColumnOf(cellB), (cellA / CellsAcross) - (cellB / CellsAcross));
    }

    public static double DrawNormal(SeededRandom random) => Normal.InvCDF(0, 1, Math.Max(random.NextDouble(), 1e-16));

    /// <summary>A standard normal value for each cell, correlated by distance.</summary>
    public double[] DrawField(SeededRandom random) =>
        [.. _correlate * Vector<double>.Build.Dense([.. Enumerable.Range(0, Cells).Select(_ => DrawNormal(random))])];

    public TimingGraph Make(ulong seed)
    {
        var random = new SeededRandom(seed, "core.recycle");
        (double[] vt, double[] leff) = (DrawField(random), DrawField(random));
        double allGates = Nominal.Edges.Where(edge => !edge.IsWire).Sum(edge => edge.Longest);
        double start = 0;
        Edge Vary(Edge edge)
        {
            double area = edge.Longest / allGates;
            int paths = Math.Max(1, (int)Math.Round(area * _settings.CriticalPaths));
            double[] delays =
            [
                .. Enumerable.Range(0, paths).Select(path => (int)(Cells * (start + (area * (path + 0.5) / paths))))
                    .Select(cell => PathDelay(edge.Longest, vt[cell], leff[cell], random)),
            ];
            start += area;
            return edge with { Longest = delays.Max(), Shortest = delays.Min() * _settings.MinDelayRatio };
        }

        return (Nominal with { Edges = [.. Nominal.Edges.Select(edge => edge.IsWire ? edge : Vary(edge))] }).Padded();
    }

    /// <summary>
    /// Delay is all but linear in a gate's own noise, so one draw stands for the mean of a path's gates.
    /// </summary>
    private double PathDelay(double gates, double vtField, double leffField, SeededRandom random)
    {
        // The variance is half systematic and half random.
        double Scale(double sigma, double field) =>
            1 + (sigma * Math.Sqrt(0.5) * (field + (DrawNormal(random) / Math.Sqrt(Math.Max(1, gates)))));

        (double vdd, double vt) = (_settings.Vdd, _settings.Vt);
        double slowing = GateDelay(vdd, vt * Scale(_settings.VtSigma, vtField)) / GateDelay(vdd, vt);
        return gates * slowing * Scale(_settings.LeffSigma, leffField);
    }
}
