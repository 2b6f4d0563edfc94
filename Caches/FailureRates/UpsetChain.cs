namespace Spear2Emu.Caches.FailureRates;

/// <summary>
/// MACAU's Markov chain, whose state is the number of wrong bits in a word, taken to be neighbours. Its matrix T
/// differs from the identity by about 1e-24, so only A = T - I is ever stored.
/// </summary>
internal sealed class UpsetChain
{
    private readonly int _wordBits;
    private readonly double[] _strikes;

    // Entry i is T^(2^i) - I, row by row.
    private readonly List<double[]> _powers = [];

    public UpsetChain(MacauSettings settings)
    {
        _wordBits = settings.WordBits;
        _strikes = Array.ConvertAll(settings.Widths(), share => share * settings.PerWordCycle);

        // Two strikes cannot get beyond twice the widest, so the paper lets the states there absorb.
        int lastMoving = settings.SeveralUpsets ? _wordBits : Math.Min(2 * _strikes.Length, _wordBits);
        States = Math.Min(lastMoving + _strikes.Length, _wordBits) + 1;
        double[] step = new double[States * States];
        for (int state = 0; state <= lastMoving; state++)
        {
            MovesFrom(state).AsSpan(0, States).CopyTo(step.AsSpan(state * States));
        }

        _powers.Add(WithDiagonal(step));
    }

    /// <summary>Those that can be reached, from 0.</summary>
    public int States { get; }

    /// <summary>The probability of each state for a word that was right some cycles ago.</summary>
    public void After(long cycles, Span<double> states)
    {
        states.Clear();
        states[0] = 1;
        Span<double> change = stackalloc double[States];
        for (int power = 0; cycles >> power != 0; power++)
        {
            if (power == _powers.Count)
            {
                _powers.Add(Square(_powers[^1]));
            }

            if ((cycles >> power & 1) != 0)
            {
                change.Clear();
                AddProduct(states, _powers[power], change);
                for (int state = 0; state < States; state++)
                {
                    states[state] += change[state];
                }
            }
        }
    }

    /// <summary>The mean cycles until a word has more wrong bits than its code corrects.</summary>
    /// <param name="scrubRate">The probability that it is scrubbed in a cycle.</param>
    public double MeanCyclesToFailure(int corrected, double scrubRate)
    {
        double[][] moves = [.. Enumerable.Range(0, corrected + 1).Select(MovesFrom)];
        double[] failure = Array.ConvertAll(moves, row => row[(corrected + 1)..].Sum());
        double[] time = Array.ConvertAll(moves, _ => 1.0);

        // Each state in turn is folded into those below it. What leaves it is a sum, never 1 minus what stays: scrubs
        // outnumber strikes by up to 1e9, and a difference would lose the strikes.
        for (int state = corrected; state > 0; state--)
        {
            moves[state][0] += scrubRate;
            double leaving = failure[state] + moves[state][..state].Sum();
            for (int from = 0; from < state; from++)
            {
                double visits = moves[from][state] / leaving;
                time[from] += visits * time[state];
                failure[from] += visits * failure[state];
                for (int to = 0; to < state; to++)
                {
                    moves[from][to] += visits * moves[state][to];
                }
            }
        }

        return time[0] / failure[0];
    }

    /// <summary>The paper's equations 7 to 10, without the overlaps that are wider than the wrong bits.</summary>
    private double[] MovesFrom(int wrong)
    {
        double[] moves = new double[_wordBits + 1];
        for (int width = 1; width <= _strikes.Length; width++)
        {
            double apart = 1;
            for (int overlap = Math.Min(wrong, width); overlap >= 0; overlap--)
            {
                double places = overlap == width ? wrong - width + 1 : 2;
                double share = overlap == 0 ? Math.Max(0, apart) : places / (_wordBits - width + 1);
                moves[Math.Min(wrong + width - (2 * overlap), _wordBits)] += _strikes[width - 1] * share;
                apart -= share;
            }
        }

        return moves;
    }

    /// <summary>(I + A)^2 - I = 2A + A^2.</summary>
    private double[] Square(double[] matrix)
    {
        double[] square = Array.ConvertAll(matrix, entry => 2 * entry);
        for (int row = 0; row < States; row++)
        {
            AddProduct(matrix.AsSpan(row * States, States), matrix, square.AsSpan(row * States, States));
        }

        return WithDiagonal(square);
    }

    private void AddProduct(ReadOnlySpan<double> row, double[] matrix, Span<double> sum)
    {
        for (int from = 0; from < States; from++)
        {
            for (int to = 0; to < States && row[from] != 0; to++)
            {
                sum[to] += row[from] * matrix[(from * States) + to];
            }
        }
    }

    /// <summary>Makes each row add up to 0.</summary>
    private double[] WithDiagonal(double[] matrix)
    {
        for (int row = 0; row < States; row++)
        {
            matrix[(row * States) + row] = 0;
            matrix[(row * States) + row] = -matrix[(row * States)..((row + 1) * States)].Sum();
        }

        return matrix;
    }
}
