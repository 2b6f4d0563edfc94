using System.Text.Json.Nodes;
using Spear2Emu.Tests.Support;

namespace Spear2Emu.Tests.Cli;

/// <summary>The machines whose core goes on after a miss, from the command line.</summary>
internal sealed class TimingModelTests
{
    private const string Mixed = "mixed.xdin.gz";

    [TestCase("run", "hash", "nonblocking-2l", "l1d.controller.mshrs", "1", "4", null)]
    [TestCase("replay", Mixed, "nonblocking-2l", "l1d.controller.mshrs", "1", "4", null)]
    [TestCase("run", "hash", "rtl-l1", "l1d.controller.update-cycles", "1", "9", null)]
    [TestCase("run", "hash", "smt-scaled", "l1d.accounting.start", "d0", "d3", "sieve 300")]
    [TestCase("replay", Mixed, "smt-baseline-scaled", "l1d.ways", "1", "4", Mixed)]
    public void ASweepInShardsGivesWhatASingleRunGives(
        string command, string workload, string machine, string key, string first, string second, string? thread)
    {
        using var directory = new TemporaryDirectory();
        static string PathOf(string name) => name == Mixed ? Repository.PathOf("Tests", "Vectors", Mixed) : name;
        string[] words = command == "run" ? [workload, "50"] : [PathOf(workload)];
        string[] widened = command == "replay" ? ["l1i", "l1d", "l2"] : [];
        string[] common =
            [
            "--machine", machine, "--set", "energy=on", .. thread is null ? [] : new[] { "--thread", PathOf(thread) },
            .. widened.Select(cache => $"--set={cache}.address-bits=64"),
        ];
        JsonObject Json(params string[] arguments)
        {
            ProcessResult result = Processes.Spear2([.. arguments, "--json", directory.PathOf(arguments[0])]);
            Assert.That(result.ExitCode, Is.Zero, result.Error);
            return JsonNode.Parse(directory.Read(arguments[0]))!.AsObject();
        }

        Json(["sweep", string.Join(' ', words), .. common, "--vary", $"{key}={first},{second}", "--shard", "1/1"]);
        JsonArray runs = Json("merge", directory.PathOf("sweep"))["runs"]!.AsArray();
        JsonObject swept = runs[1]!.AsObject();
        Assert.That(swept.Remove("program") && swept.Remove("label"));
        JsonObject single = Json([command, .. words, .. common, "--set", $"{key}={second}"]);
        Assert.That(swept.ToJsonString(), Is.EqualTo(single.ToJsonString()));
        Assert.That((ulong)runs[0]!["cycles"]!, Is.Not.EqualTo((ulong)swept["cycles"]!));
        Assert.That((double)swept["energy"]!["memory"]!["dynamic_nj"]!, Is.Positive);
    }

    [TestCase("inject hello --machine nonblocking-2l --target l1d.tag", "Fault injection cannot be combined")]
    [TestCase("run hello --machine smt --flip l1d.tag:set=0,way=0,bit=0@9", "cannot be combined with l1d.accounting")]
    [TestCase("debug hello --machine nonblocking-2l", "The debugger, the lab or --timeline cannot")]
    [TestCase("run hello --machine smt --engine fast", "--engine fast cannot")]
    [TestCase("run hello --machine nonblocking-2l --thread hello", "controller cannot be combined with --thread")]
    [TestCase("run hello --set l1d.replacement=belady --thread hello", "l1d.belady cannot be combined with --thread")]
    [TestCase("run hello --thread hello --profile", "--profile follows a single program")]
    [TestCase("run hello --thread hello --thread hello --thread hello --thread hello", "the core has 4 threads")]
    [TestCase("analyze recycle hello --machine smt", "ReCycle cannot be combined with l1d.accounting")]
    [TestCase("analyze smt hello --set l1d.accounting.policy=amat", "every policy is tried")]
    public void WhatCannotBeCombinedIsRefusedByName(string arguments, string message)
    {
        ProcessResult result = Processes.Spear2(arguments.Split(' '));
        Assert.That(result.Error, Does.Contain(message));
        Assert.That(result.ExitCode, Is.EqualTo(2));
    }
}
