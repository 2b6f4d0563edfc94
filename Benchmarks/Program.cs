using BenchmarkDotNet.Running;
using Spear2Emu.Benchmarks;

BenchmarkSwitcher.FromTypes([typeof(EngineBenchmarks)]).Run(args.Length == 0 ? ["--filter", "*"] : args);
