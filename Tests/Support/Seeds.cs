using Spear2Emu.Common;

namespace Spear2Emu.Tests.Support;

internal static class Seeds
{
    /// <summary>
    /// Checks a property for fixed seeds, so that a failure repeats and names its seed. Setting SPEAR2_TEST_SCALE
    /// multiplies the number of cases.
    /// </summary>
    public static void ForEach(int cases, Action<SeededRandom> property)
    {
        int scale = int.TryParse(Environment.GetEnvironmentVariable("SPEAR2_TEST_SCALE"), out int given) ? given : 1;
        for (ulong seed = 1; seed <= (ulong)(cases * scale); seed++)
        {
            try
            {
                property(new SeededRandom(seed, "test"));
            }
            catch (Exception)
            {
                TestContext.Out.WriteLine($"The property failed for seed {seed}.");
                throw;
            }
        }
    }
}
