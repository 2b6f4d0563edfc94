// The JSON of Cli/Lab and Emulator/Inspection, for tsc. Browsers never load this file.

type Stage = "fetch" | "decode" | "execute" | "writeBack";
type Freeze = "none" | "fetch" | "data" | "core" | "sleep";
type Motion = "stay" | "seek" | "instruction" | "breakpoint" | "miss" | "writeBack" | "flip";
type Child = Node | string | null | false | undefined;

interface Move { motion: Motion; back?: boolean; cycle?: number; flip?: string; machine?: number }
interface Viewport { cache: string; frame: number | null; memory: string }
interface MachineChoice { preset: string; settings: string[] }
interface ProgramChoice { kind: string; text: string }

interface Named { name: string; summary: string }
interface FormKey extends Named { choices: string[] }
interface FormPart { keys: FormKey[]; mechanisms: (Named & { selector: string | null; keys: FormKey[] })[] }
interface Catalog {
  presets: Named[]; programs: Named[]; general: FormPart; core: FormPart; cache: FormPart; memory: FormPart;
  energy: FormPart;
}

interface Loaded { warnings: string; width: number; lines: Record<number, number>; machines: Record<string, string>[] }

interface StageView { stage: Stage; pc: number | null; text: string; bubble: string | null; note: string | null }
interface AccessView {
  cache: string | null; kind: string; address: number; set: number; way: number; isMiss: boolean; sentence: string;
}
interface CycleView {
  stages: StageView[]; freeze: Freeze; cause: string | null; frozenFor: number; freezeLength: number; jumps: boolean;
  forwardings: { to: Stage; register: number; value: number }[]; accesses: AccessView[];
}
interface ChartCell { cycle: number; stage: Stage; bubble: string | null; forwarded: number | null }
interface ChartColumn { cycle: number; freeze: Freeze; cause: string | null }
interface Chart { columns: ChartColumn[]; rows: { text: string; cells: ChartCell[] }[] }
interface FrameView {
  way: number; tag: number | null; holds: string | null; isDirty: boolean; rank: number | null; latency: number | null;
  isSlow: boolean; hasReplica: boolean; isDamaged: boolean;
}
interface CacheView {
  name: string; writesBack: boolean; address: number | null; frame: number; bytes: number[];
  geometry: { sets: number; ways: number; lineBytes: number; lineShift: number; tagShift: number; tagBits: number };
  sets: { set: number; frames: FrameView[] }[];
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
  samples: { cycle: number; accesses: number[]; misses: number[] }[];
  counts: { name: string; accesses: number; misses: number; writebacks: number }[]; energy: string[];
  cache: CacheView | null; flips: string[]; story: { cycle: number; text: string }[];
}
interface Shown { cycle: number; arrival: string | null; lastCycle: number | null; machines: MachineView[] }

/** What a view may read and do besides drawing its machine. */
interface Controls {
  width: number;
  viewport: Viewport;
  look(change: Partial<Viewport>): void;
  flip(place: string): void;
}

interface Lesson {
  title: string; file: string; machines: MachineChoice[]; views: string[];
  steps: { text: string; moves: Move[] }[];
}
