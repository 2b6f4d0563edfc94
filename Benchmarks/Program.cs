using BenchmarkDotNet.Running;
using Spear2Emu.Benchmarks.Compare;
using Spear2Emu.Benchmarks;

if (args is ["compare", .. string[] words])
{
    return Comparison.Run(words);
}

BenchmarkSwitcher.FromAssembly(typeof(EngineBenchmarks).Assembly).Run(args.Length == 0 ? ["--filter", "*"] : args);
return 0;
