// The JSON of Lab and Emulator/Inspection, for tsc. Browsers never load this file.

type Stage = "fetch" | "decode" | "execute" | "writeBack";
type Freeze = "none" | "fetch" | "data" | "core" | "sleep";
type Motion = "stay" | "seek" | "instruction" | "breakpoint" | "miss" | "writeBack" | "flip" | "line";
type Call = "catalog" | "load" | "move" | "reference" | "exercise" | "check";
type Child = Node | string | null | false | undefined;

interface Move { motion: Motion; back?: boolean; cycle?: number; flip?: string; machine?: number; fromLine?: number }
interface Viewport { cache: string; frame: number | null; memory: string; map: boolean }
interface MachineChoice { preset: string; settings: string[] }
interface ProgramChoice { kind: string; text: string; optimisation: string }

interface Named { name: string; summary: string }
interface FormKey extends Named { choices: string[] }
interface FormPart { keys: FormKey[]; mechanisms: (Named & { selector: string | null; keys: FormKey[] })[] }
interface Catalog {
  presets: Named[]; programs: Named[]; general: FormPart; core: FormPart; cache: FormPart; memory: FormPart;
  energy: FormPart; compilesC: boolean; optimisations: string[];
}

interface Loaded {
  warnings: string; width: number; lines: Record<number, number>; machines: Record<string, string>[];
  source: string | null; fileName: string;
}

interface Signal { source: "register" | "forwarded" | "immediate" | "pc"; name: string; value: number }
interface Wires {
  reads: Signal[]; x: Signal | null; y: Signal | null; operation: string | null; output: string | null; loads: boolean;
  result: Signal | null; written: Signal | null;
}

interface StageView { stage: Stage; pc: number | null; text: string; bubble: string | null; note: string | null }
interface AccessView {
  cache: string | null; kind: string; address: number; set: number; way: number; isMiss: boolean; sentence: string;
}
interface CycleView {
  stages: StageView[]; freeze: Freeze; cause: string | null; frozenFor: number; freezeLength: number; jumps: boolean;
  forwardings: { to: Stage; register: number; value: number }[]; accesses: AccessView[]; wires: Wires;
}
interface ChartCell { cycle: number; stage: Stage; bubble: string | null; forwarded: number | null }
interface ChartColumn { cycle: number; freeze: Freeze; cause: string | null }
interface Chart { columns: ChartColumn[]; rows: { text: string; cells: ChartCell[] }[] }
interface FrameView {
  way: number; tag: number | null; holds: string | null; isDirty: boolean; rank: number | null; latency: number | null;
  isSlow: boolean; hasReplica: boolean; isDamaged: boolean; words: number[];
}
interface CacheView {
  name: string; writesBack: boolean; address: number | null; frame: number; bytes: number[];
  geometry: { sets: number; ways: number; lineBytes: number; lineShift: number; tagShift: number; tagBits: number };
  sets: { set: number; frames: FrameView[] }[];
  map: { framesInCell: number; owners: string[]; cells: number[]; dirty: number[] } | null;
  missesByLine: Record<number, number>; missesByVariable: { name: string; misses: number }[];
}
interface CpiStack {
  instructions: number; jumpBubbles: number; fetchStalls: number; dataStalls: number; coreStalls: number;
  sleep: number; other: number;
}
interface MachineView {
  cycle: number; ending: string | null; hasFailed: boolean; current: CycleView | null; chart: Chart; line: number;
  code: { pc: number; label: string | null; text: string }[];
  registers: number[]; framePointers: number[]; status: number; output: string; stack: CpiStack;
  memory: { address: number; bytes: number[]; names: string[] } | null;
  steps: number; samples: { cycle: number; steps: number; accesses: number[]; misses: number[] }[];
  counts: { name: string; accesses: number; misses: number; writebacks: number }[]; energy: string[];
  cache: CacheView | null; flips: string[]; story: { cycle: number; text: string }[];
}
interface Shown { cycle: number; arrival: string | null; lastCycle: number | null; machines: MachineView[] }

/** What a view may read and do besides drawing its machine. */
interface Controls {
  width: number;
  viewport: Viewport;
  /** The machine as it was shown before the latest move. */
  before: MachineView | undefined;
  /** The lines of the program that runs. */
  source: string[];
  look(change: Partial<Viewport>): void;
  flip(place: string): void;
}

interface ReferenceEntry {
  group: string; form: string; encoding: string; effect: string; example: string; word: string;
}
interface Translation { names: string; theirs: string; ours: string[]; note: string }
interface Reference { legend: string; instructions: ReferenceEntry[]; translations: Translation[] }

type Markdown = string | { tag: string; children: Markdown[]; link: string | null };
interface Question { text: Markdown[]; answer: string; choices: string[]; explanation: Markdown[] }
interface Exercise {
  title: string; text: Markdown[]; starter: string | null; machines: MachineChoice[]; optimisation: string;
  views: string[]; steps: { text: Markdown[]; moves: Move[] }[]; questions: Question[];
  checks: { name: string; points: number }[]; input: string; arguments: string;
}
interface Grade { points: number; error: string | null; checks: { passed: boolean; detail: string }[] }

// The rest is the page's own.

/** What a student makes. `file` is the name of a bundled program, or an opened file in base64. */
interface Work {
  lesson: string; isFromLink: boolean; kind: string; text: string; file: string; optimisation: string; input: string;
  args: string; machines: MachineChoice[];
}

/** Where they are in it. `flips` has a list for each machine. */
interface Place { cycle: number; step: number; views: string[]; flips: string[][] }

/** `file` is the exercise's text, and `work` and `start` are how it begins. */
interface Lesson { name: string; file: string; exercise: Exercise | null; error: string; work: Work; start: Place }
