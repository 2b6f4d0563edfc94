using Spear2Emu.Common;

namespace Spear2Emu.Lab;

/// <summary>A bench for each of the pages that were used last. Requests take turns.</summary>
internal sealed class Benches
{
    private const int MostBenches = 4;

    private readonly Lock _turn = new();
    private readonly OrderedDictionary<string, Bench> _byPage = [];

    public object Load(LoadRequest request)
    {
        lock (_turn)
        {
            return Keep(request.Bench, new Bench(request)).Describe();
        }
    }

    public object Move(MoveRequest request)
    {
        lock (_turn)
        {
            return _byPage.TryGetValue(request.Bench, out Bench? bench)
                ? Keep(request.Bench, bench).Move(request)
                : throw new InputException("This page has no program in the lab any more; load it again.");
        }
    }

    private Bench Keep(string page, Bench bench)
    {
        _byPage.Remove(page);
        _byPage.Add(page, bench);
        if (_byPage.Count > MostBenches)
        {
            _byPage.RemoveAt(0);
        }

        return bench;
    }
}
