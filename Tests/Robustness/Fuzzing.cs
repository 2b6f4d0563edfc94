using Spear2Emu.Common;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Robustness;

internal static class Fuzzing
{
    // No target for speed: only a loop without end takes this long.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <summary>Fails if an input makes <paramref name="read"/> hang, or throw anything but an input error.</summary>
    public static void Run(int cases, Func<Mutator, byte[]> mutate, Action<byte[]> read)
    {
        (int accepted, int refused, List<string> failures) = (0, 0, []);
        Seeds.ForEach(cases, random =>
        {
            byte[] input = mutate(new Mutator(random));
            Task reading = Task.Run(() => read(input));
            bool hasEnded = Task.WaitAny([reading], Patience) == 0;
            Exception? error = reading.Exception?.InnerException;
            (accepted, refused) = (accepted + (error is null ? 1 : 0), refused + (error is InputException ? 1 : 0));
            if (!hasEnded || error is not (null or InputException))
            {
                string kept = Path.Join(
                    TestContext.CurrentContext.WorkDirectory,
                    $"{TestContext.CurrentContext.Test.Name}-{accepted + refused + failures.Count}.input");
                File.WriteAllBytes(kept, input);
                failures.Add($"{kept}: {error?.ToString() ?? "no end"}");
                Assert.That(hasEnded && failures.Count < 30, string.Join("\n\n", failures));
            }
        });
        TestContext.Out.WriteLine($"{accepted} accepted, {refused} refused, {failures.Count} failed");
        Assert.That(failures.Count, Is.Zero, string.Join("\n\n", failures));
        Assert.That(Math.Min(accepted, refused), Is.GreaterThan(cases / 20), "the mutations are too mild or too harsh");
    }
}
