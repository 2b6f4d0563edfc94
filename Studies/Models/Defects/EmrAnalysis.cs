using Spear2Emu.Caches.Defects;
using Spear2Emu.Common;
using Spear2Emu.Common.Metrics;
using Spear2Emu.Studies.Sweeps;

namespace Spear2Emu.Studies.Models.Defects;

/// <summary>The model's answer for one probability of cell failure.</summary>
/// <param name="Clustered">Averages over chips, if faults are clustered.</param>
/// <param name="Sampled">The miss ratio of random maps, read from the profile.</param>
internal sealed record EmrPoint(
    CellFailures Cells,
    double Emr,
    double Deviation,
    (double MissRatio, double SetYield, double CacheYield)? Clustered,
    Spread Sampled);

/// <summary>Sánchez et al.'s study of one cache: miss ratio and yield, under block and word disabling.</summary>
internal sealed class EmrAnalysis
{
    /// <summary>The paper's table I for 45, 32, 22, 16 and 12 nm, and its further case.</summary>
    private static readonly double[] PaperProbabilities = [6.1e-13, 7.3e-9, 1.5e-6, 5.5e-5, 2.6e-4, 1e-3];

    private readonly ExpectedMisses _model;

    public EmrAnalysis(CacheSurvey survey, int maps)
    {
        (Survey, Maps, _model) = (survey, maps, new ExpectedMisses(survey.Profile));
        var random = new SeededRandom(survey.Seed, "maps");
        Points =
        [
            .. (survey.Given.PFail is { } given ? [given] : PaperProbabilities)
                .Select(
                    p => new CellFailures(survey.Cache.Geometry, survey.BitsPerBlock, p, survey.Settings.ClusterAlpha))
                .Select(cells => new EmrPoint(
                    cells,
                    _model.Mean(cells.BlockFailure),
                    _model.Deviation(cells.BlockFailure),
                    cells.Alpha is null ? null : _model.OverChips(cells),
                    _model.Sample(cells, maps, random))),
        ];
    }

    public CacheSurvey Survey { get; }

    public int Maps { get; }

    public IReadOnlyList<EmrPoint> Points { get; }

    /// <summary>Null if the ways cannot be paired.</summary>
    public double? WordDisablingRatio => Survey.Profile.Ways % 2 == 0 ? _model.WordDisablingRatio : null;

    public double? SetCorrelation => _model.SetCorrelation();

    /// <summary>Both schemes are always evaluated; simulated maps disable blocks.</summary>
    public static DefectSettings Settle(DefectSettings given) =>
        given is { Count: null, Map: null, Scheme: not DisablingScheme.Way }
            ? given with { Scheme = DisablingScheme.Block, PFail = given.PFail ?? PaperProbabilities[^1] }
            : throw new InputException(
                "This model starts from p-fail. For a count use 'spear2 analyze faults', for ways "
                + "'spear2 analyze interplay', and for a map 'spear2 run'.");

    public IEnumerable<(int Blocks, double Probability, double MissRatio)> DistributionOf(EmrPoint point) =>
        _model.Distribution(point.Cells.BlockFailure);

    public IEnumerable<Table> Rows() => Points.Select(Row);

    public Table Row(EmrPoint point)
    {
        var row = new Table
        {
            ["p_fail"] = point.Cells.PFail,
            ["p_block_fail"] = point.Cells.BlockFailure,
            ["emr"] = point.Emr,
            ["sd_mr"] = point.Deviation,
            ["set_yield"] = point.Cells.SetYield,
            ["cache_yield"] = point.Cells.CacheYield,
            ["sampled"] = point.Sampled.Describe(),
        };
        if (point.Clustered is var (missRatio, setYield, cacheYield))
        {
            (row["expected_emr"], row["expected_set_yield"], row["expected_cache_yield"]) =
                (missRatio, setYield, cacheYield);
        }

        if (WordDisablingRatio is { } ratio)
        {
            (row["word_emr"], row["word_yield"]) = (ratio, point.Cells.WordYield);
        }

        return row;
    }

    public Table Describe() => Survey.Describe(new Table
    {
        ["bits_per_block"] = Survey.BitsPerBlock,
        ["set_correlation"] = SetCorrelation ?? double.NaN,
        ["maps"] = Maps,
        ["points"] = Points.Select(point =>
        {
            Table row = Row(point);
            row["emr_distribution"] = DistributionOf(point).Select(each => new Table
            {
                ["faulty_blocks"] = each.Blocks,
                ["probability"] = each.Probability,
                ["emr"] = each.MissRatio,
            });
            return row;
        }),
    });
}
