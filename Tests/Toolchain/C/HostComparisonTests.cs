using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Toolchain.C;

internal sealed class HostComparisonTests
{
    private static readonly string[] Levels = ["-O0", "-O1", "-O2", "-O3", "-Os"];

    [TestCase("arithmetic")]
    [TestCase("code-pointers", "-O2 -mcmodel=medany", "-Os -msave-restore", "-O2 -flto -fPIC -mno-relax")]
    [TestCase("floating-point")]
    [TestCase("frames", "-O2 -fno-omit-frame-pointer -fschedule-insns -fschedule-insns2")]
    [TestCase("library")]
    [TestCase("files")]
    [TestCase("formats")]
    [TestCase("streams")]
    [TestCase("old-style", "-O2 -std=gnu89")]
    public void A_feature_behaves_as_on_the_host_at_every_level(string feature, params string[] moreOptions)
    {
        const string Input = "-42 word 2.5e1\nsecond line\nno newline";
        string[] arguments = ["one", "", "twö words"];
        string source = Repository.PathOf("Tests", "Toolchain", "C", "Features", $"{feature}.c");
        using var host = new TemporaryDirectory();
        Behaviour expected = CPrograms.RunOnHost(source, host, arguments, Input);

        foreach (string options in Levels.Concat(moreOptions))
        {
            using var guest = new TemporaryDirectory();
            var program = CPrograms.Build([source, "-lm", .. options.Split(' ')]).Program.ToImage();
            Assert.That(CPrograms.Run(program, arguments, Input, guest.Root), Is.EqualTo(expected), options);
            Assert.That(TextFiles(guest), Is.EqualTo(TextFiles(host)), options);
        }
    }

    [Test]
    public void A_random_program_behaves_as_on_the_host([Range(1, 12)] int seed)
    {
        using var directory = new TemporaryDirectory();
        string source = directory.Write("random.c", new RandomCProgram(seed).Write());
        Behaviour expected = CPrograms.RunOnHost(source, directory);

        foreach (string level in new[] { "-O0", "-O2", "-Os", seed % 2 == 0 ? "-O1" : "-O3" })
        {
            Assert.That(CPrograms.Run(CPrograms.Build(source, level).Program.ToImage()), Is.EqualTo(expected), level);
        }
    }

    [Test]
    public void A_program_beyond_the_reach_of_short_jumps_and_addresses_behaves_as_on_the_host()
    {
        using var directory = new TemporaryDirectory();
        string source = directory.Write("far.c", """
            int putchar(int);
            #define GAP() __asm__ volatile(".rept 20000\nnop\n.endr")
            char before[9 << 20];
            int after;
            static int far(int x) { while (x < 3) { GAP(); x++; } return x + after; }
            static int farther(int x) { if (x & 1) GAP(); return far(x); }
            int main(int argc, char **argv)
            {
                static int (*volatile pointer)(int) = farther;
                for (int i = 0; i < 6; i += argc) { before[i << 20] = after++; GAP(); putchar('a' + pointer(i)); }
                return before[5 << 20] + before[sizeof before - 1];
            }
            """);

        Assert.That(
            CPrograms.Run(CPrograms.Build(source, "-O1").Program.ToImage()),
            Is.EqualTo(CPrograms.RunOnHost(source, directory)));
    }

    private static Dictionary<string, string> TextFiles(TemporaryDirectory directory) =>
        Directory.GetFiles(directory.Root, "*.txt").ToDictionary(path => Path.GetFileName(path), File.ReadAllText);
}
