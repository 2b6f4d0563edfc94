using Spear2Emu.Common;
using Spear2Emu.Library;

try
{
    var program = GuestProgram.Load(args.Length > 0 ? args[0] : "sort");
    foreach (int ways in (int[])[1, 2, 4])
    {
        var machine = new Spear2Machine(settings: ["l1d.write=back", $"l1d.ways={ways}"]);
        GuestRun run = machine.Run(program);
        Console.WriteLine($"{ways}-way: {run.Cycles} cycles, {run.Metric("caches.l1d.miss_rate"):P1} misses");
    }

    return 0;
}
catch (InputException error)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}
