// Each step makes its moves and then shows its text. Tests/Lab checks the figures in the texts.

/** @param {string} settings Separated by spaces. @returns {MachineChoice} */
const dataCache = settings => ({ preset: "spear2-direct", settings: settings.split(" ").map(each => `l1d.${each}`) });

/** @param {number} cycle @returns {Move} */
const to = cycle => ({ motion: "seek", cycle });

/** @type {Move} */
const MISS = { motion: "miss" };
const END = to(Number.MAX_SAFE_INTEGER);
const SLOW_WAYS = "size=32 line=16 ways=2 variation.latencies=[1,3] variation.map=[[1,3]]";
const PARITY = "size=64 line=16 write=back tag-protection.code=parity";

/** @type {Lesson[]} */
export const LESSONS = [
  {
    title: "Forwarding and jump bubbles",
    file: "forwarding.s",
    machines: [{ preset: "spear2-internal", settings: [] }],
    views: ["Datapath", "Chart", "Statistics", "Registers"],
    steps: [
      { moves: [], text: "This memory never stalls, so the four stages alone decide the time. Press → a few "
        + "times and watch the pipeline fill." },
      { moves: [to(5)], text: "The add needs r2, which has not reached the register file yet. Write-back forwards it "
        + "to execute, and no cycle is lost." },
      { moves: [to(8)], text: "A jump is decided in execute. By then, two instructions from the wrong path have been "
        + "fetched." },
      { moves: [to(11)], text: "Both were discarded, and go on as bubbles: each taken jump costs 2 cycles." },
      { moves: [END], text: "The loop jumped back 3 times, which made 6 bubbles. Unroll it and press Load: how low "
        + "does the CPI get?" },
    ],
  },
  {
    title: "Spatial locality",
    file: "locality.s",
    machines: [dataCache("size=128 line=4"), dataCache("size=128 line=16")],
    views: ["Cache", "Statistics"],
    steps: [
      { moves: [], text: "The program reads 32 words in order. Both data caches hold 128 bytes: A in lines of one "
        + "word, B in lines of four." },
      { moves: [MISS], text: "The first read misses, and the whole pipeline freezes until the line is there. Press → "
        + "to count the frozen cycles: first those of a fetch miss, then the read's." },
      { moves: [MISS, MISS, MISS], text: "A misses on every word. B waited longer for its line, but that brought "
        + "three neighbours along." },
      { moves: [END], text: "A missed 32 times and B 8 times. Change the stride from 4 to 16: what is left of B's "
        + "advantage?" },
    ],
  },
  {
    title: "Conflicts and associativity",
    file: "conflicts.s",
    machines: [dataCache("size=64 line=16"), dataCache("size=64 line=16 ways=2")],
    views: ["Cache", "Statistics"],
    steps: [
      { moves: [], text: "The program reads a[i] and b[i] in turn. They are 64 bytes apart, and so fall into the same "
        + "set. A is direct-mapped; B has two ways." },
      { moves: [MISS, MISS], text: "In A, b[0] throws out the line of a[0], although three sets are empty. B puts it "
        + "in its second way." },
      { moves: [MISS], text: "Now a[1] is gone before it was ever read: a conflict miss. The sentence at the top "
        + "names the culprit." },
      { moves: [END], text: "A missed 32 times and B 8 times. Can 16 bytes of padding between a and b do as much "
        + "for A?" },
    ],
  },
  {
    title: "Write policies",
    file: "writes.s",
    machines: [dataCache("size=32 line=16 write=back"), dataCache("size=32 line=16 write=through")],
    views: ["Cache", "Statistics"],
    steps: [
      { moves: [], text: "The program writes 16 words, four times each. A writes back; B writes through, and "
        + "allocates no line for a write." },
      { moves: [MISS], text: "A's first write fetches the line and marks it dirty. The next fifteen stay in the "
        + "cache, while B waits for memory every time." },
      { moves: [{ motion: "writeBack" }], text: "A pays later: a dirty victim must be written back when its frame is "
        + "needed." },
      { moves: [END], text: "A missed 4 times and wrote 2 lines back; B sent all 64 writes to memory. Compare their "
        + "data stalls." },
    ],
  },
  {
    title: "Slow frames and LA-LRU",
    file: "slow-frames.s",
    machines: [dataCache(`${SLOW_WAYS} replacement=la-lru`), dataCache(`${SLOW_WAYS} replacement=lru`)],
    views: ["Cache", "Statistics"],
    steps: [
      { moves: [], text: "Process variation has made way 1 slow: a hit there takes 3 cycles. The program reads one "
        + "line once, and another 16 times. A uses LA-LRU, B plain LRU." },
      { moves: [MISS, MISS], text: "The fast way is taken when the hot line arrives. LRU leaves it in the slow way; "
        + "LA-LRU moves it to the fast one." },
      { moves: [END], text: "Both missed twice. But B's 15 hits were all slow, which cost it 30 cycles of stalls." },
    ],
  },
  {
    title: "A flipped tag and TRB",
    file: "flipped-tag.s",
    machines: [dataCache(PARITY), dataCache(`${PARITY} trb=on`)],
    views: ["Cache"],
    steps: [
      { moves: [], text: "The program stores 42, waits, and reads it back. Both caches have parity on their tags; B "
        + "also has a tag replication buffer." },
      { moves: [MISS], text: "The line is dirty, so the cache has the only copy of the 42. In B, its tag has a "
        + "replica." },
      {
        moves: [0, 1].map(machine => ({ motion: "flip", flip: "l1d.tag:set=0,way=0,bit=1", machine })),
        text: "A particle flips bit 1 of that tag in both machines. Nothing notices yet.",
      },
      { moves: [END], text: "The read finds the parity wrong. A cannot tell where its dirty line belongs, and stops; "
        + "B restores the tag and exits with 42. What if a data bit flips instead?" },
    ],
  },
];
