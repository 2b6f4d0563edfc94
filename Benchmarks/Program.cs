using BenchmarkDotNet.Running;
using Spear2Emu.Benchmarks;
using Spear2Emu.Benchmarks.Compare;

if (args is ["compare", .. string[] words])
{
    return Comparison.Run(words);
}

BenchmarkSwitcher.FromAssembly(typeof(EngineBenchmarks).Assembly).Run(args.Length == 0 ? ["--filter", "*"] : args);
return 0;
