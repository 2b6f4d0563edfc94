using Spear2Emu.Common;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Robustness;

internal static class Fuzzing
{
    /// <summary>Fails if an input makes <paramref name="read"/> throw anything but an input error.</summary>
    public static void Run(int cases, Func<Mutator, byte[]> mutate, Action<byte[]> read)
    {
        int accepted = 0;
        int refused = 0;
        List<string> failures = [];
        Seeds.ForEach(cases, random =>
        {
            byte[] input = mutate(new Mutator(random));
            try
            {
                read(input);
                accepted++;
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception error)
            {
                string kept = Path.Join(
                    TestContext.CurrentContext.WorkDirectory,
                    $"{TestContext.CurrentContext.Test.Name}-{accepted + refused + failures.Count}.input");
                File.WriteAllBytes(kept, input);
                failures.Add($"{kept}: {error}");
                Assert.That(failures, Has.Count.LessThan(30), string.Join("\n\n", failures));
            }
        });
        TestContext.Out.WriteLine($"{accepted} accepted, {refused} refused, {failures.Count} failed");
        Assert.That(failures.Count, Is.Zero, string.Join("\n\n", failures));
        Assert.That(Math.Min(accepted, refused), Is.GreaterThan(cases / 20), "the mutations are too mild or too harsh");
    }
}
