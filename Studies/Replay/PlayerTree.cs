using Spear2Emu.Loader.Traces;

namespace Spear2Emu.Studies.Replay;

/// <summary>
/// Plays one stream into many hierarchies. Each filter reads what the strongest weaker one has left, so that a large
/// cache never sees the references that a smaller one has shown to be plain hits. Branches run in parallel.
/// </summary>
internal sealed class PlayerTree
{
    private readonly Node _root = new(default);

    public PlayerTree(IReadOnlyList<HierarchyPlayer> players)
    {
        // Filtering one side first pays if several plans differ only in the other.
        List<FilterPlan> plans = [.. players.Select(player => player.Plan).Distinct()];
        IEnumerable<FilterPlan> shared = plans
            .SelectMany(plan => new[] { plan with { Data = default }, plan with { Fetches = default } })
            .CountBy(plan => plan).Where(use => use.Value > 1).Select(use => use.Key);
        ILookup<FilterPlan, HierarchyPlayer> playersOf = players.ToLookup(player => player.Plan);
        List<Node> nodes = [_root];
        foreach (FilterPlan plan in plans.Union(shared).Except([_root.Plan]).OrderBy(plan => plan.Strength))
        {
            var node = new Node(plan);
            nodes.FindLast(other => other.Plan.CanFeed(plan))!.Children.Add(node);
            nodes.Add(node);
        }

        for (int i = nodes.Count - 1; i >= 0; i--)
        {
            nodes[i].Players.AddRange(playersOf[nodes[i].Plan]);
            nodes[i].Children.RemoveAll(child => child.Branches == 0);
        }
    }

    public void Play(ReferenceBatch batch) => _root.Spread(batch.Buffer.AsMemory(0, batch.Count), batch.Segments);

    private sealed class Node(FilterPlan plan)
    {
        // Below this many references in all, waking another thread costs more than it saves.
        private const int ParallelWork = 4096;

        private readonly ReferenceFilter _filter = new(plan);

        public FilterPlan Plan => plan;

        public List<Node> Children { get; } = [];

        public List<HierarchyPlayer> Players { get; } = [];

        public int Branches => Children.Count + Players.Count;

        public void Spread(ReadOnlyMemory<Reference> references, List<Segment> segments)
        {
            if (Branches > 1 && (long)Branches * references.Length >= ParallelWork)
            {
                Cores.For(Branches, branch => Feed(branch, references, segments));
                return;
            }

            for (int branch = 0; branch < Branches; branch++)
            {
                Feed(branch, references, segments);
            }
        }

        private void Feed(int branch, ReadOnlyMemory<Reference> references, List<Segment> segments)
        {
            if (branch < Children.Count)
            {
                Node child = Children[branch];
                child.Spread(child._filter.Apply(references.Span, segments), segments);
            }
            else
            {
                Players[branch - Children.Count].Play(references.Span, segments);
            }
        }
    }
}
