namespace Spear2Emu.Emulator.Clocking;

/// <summary>A stage or a feedback path, from one register to another.</summary>
/// <param name="IsWire">Whether its delays are fixed, where those of logic vary from chip to chip.</param>
internal readonly record struct Edge(int From, int To, double Longest, double Shortest, bool IsWire = false)
{
    public bool IsSelfLoop => From == To;
}

/// <summary>A pipeline as the clock sees it.</summary>
/// <param name="Registers">Their names. Those that donors add have none.</param>
internal sealed record TimingGraph(
    IReadOnlyList<string> Registers, IReadOnlyList<Edge> Edges, double Setup, double Hold)
{
    public const int MaxRegisters = 64;
    public const int MaxEdges = 128;

    public int RegisterCount => Math.Max(Registers.Count, 1 + Edges.Max(edge => edge.To));

    /// <summary>The period if all registers share one clock, leaving hold times aside.</summary>
    public double SlowestStage => Edges.Max(edge => edge.Longest) + Setup;

    /// <summary>The pipeline without variation.</summary>
    public static TimingGraph Of(RecycleSettings settings)
    {
        const int P = 0, A = 1, B = 2, C = 3;
        Edge Path(double from, double to, double delay, bool isWire = false) =>
            new((int)from, (int)to, delay, delay * settings.MinDelayRatio, isWire);

        int depth = settings.LogicDepth;
        Edge[] edges = settings.Edges is { } custom
            ? Array.ConvertAll(custom, edge => edge is [double from, double to, double longest, double shortest]
                ? new Edge((int)from, (int)to, longest, shortest, IsWire: true)
                : Path(edge[0], edge[1], edge[2]))
            :
            [
                // In the order of Stage; then the next PC, and forwarding.
                Path(P, A, depth), Path(A, B, depth), Path(B, C, depth), Path(C, B, depth, isWire: true),
                Path(B, P, depth, isWire: true), Path(P, P, depth / 2.0), Path(B, B, depth / 2.0),
            ];
        int count = 1 + edges.Max(edge => Math.Max(edge.From, edge.To));
        string[] registers =
            settings.Edges is null ? ["P", "A", "B", "C"] : [.. Enumerable.Range(0, count).Select(i => $"{i}")];
        return new TimingGraph(registers, edges, settings.Setup, settings.Hold).Padded();
    }

    /// <summary>
    /// No skew can mend the hold time of a loop through one register, so its designer is taken to have.
    /// </summary>
    public TimingGraph Padded() => this with
    {
        Edges =
        [
            .. Edges.Select(edge =>
                edge.IsSelfLoop && !edge.IsWire ? edge with { Shortest = Math.Max(edge.Shortest, Hold) } : edge),
        ],
    };

    /// <summary>Puts an empty stage behind an edge. The other edges keep their numbers.</summary>
    public TimingGraph WithDonor(int edge)
    {
        Edge[] edges = [.. Edges, new Edge(RegisterCount, Edges[edge].To, Longest: 0, Shortest: 0)];
        edges[edge] = edges[edge] with { To = RegisterCount };
        return this with { Edges = edges };
    }

    /// <summary>The shortest loop through each edge, as edge numbers; each loop once.</summary>
    public IEnumerable<int[]> Loops() =>
        Enumerable.Range(0, Edges.Count).Select(LoopThrough).OfType<int[]>()
            .DistinctBy(loop => string.Join(' ', loop.Order()));

    /// <summary>A loop's registers, from the lowest on, as in "P-A-B".</summary>
    public string NameOf(IEnumerable<int> registers)
    {
        int[] named = [.. registers.Where(register => register < Registers.Count)];
        int first = Array.IndexOf(named, named.Min());
        return string.Join('-', named[first..].Concat(named[..first]).Select(register => Registers[register]));
    }

    private int[]? LoopThrough(int first)
    {
        HashSet<int> reached = [Edges[first].To];
        Queue<int[]> paths = new([[first]]);
        while (paths.TryDequeue(out int[]? path))
        {
            int end = Edges[path[^1]].To;
            if (end == Edges[first].From)
            {
                return path;
            }

            foreach ((int next, _) in Edges.Index().Where(each => each.Item.From == end && reached.Add(each.Item.To)))
            {
                paths.Enqueue([.. path, next]);
            }
        }

        return null;
    }
}
