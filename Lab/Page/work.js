// What a student has made, and where they are in it. Links and the browser's storage hold the same two records, and
// neither is trusted: each field is checked on the way in.

export const MOST_SOURCE_LENGTH = 256 << 10;
export const MOST_FILE_BYTES = 5 << 20;
const MOST_CYCLES = 1e9;

/** @returns {Work} */
export const blankWork = () => ({
  lesson: "", isFromLink: false, kind: "assembly", text: "_start: li      r1, 0\n        halt\n", file: "",
  optimisation: "-O2", input: "", args: "", machines: [{ preset: "spear2-direct", settings: [] }],
});

/** @returns {Place} */
export const startPlace = () =>
  ({ cycle: 0, step: 0, views: ["Datapath", "Chart", "Cache", "Statistics"], flips: [] });

/** @param {unknown} value @param {number} most */
function text(value, most) {
  if (typeof value !== "string" || value.length > most) {
    throw new Error("a text is missing or too long");
  }
  return value;
}

/** @template T @param {unknown} value @param {number} most @param {(item: any) => T} read */
function list(value, most, read) {
  if (!Array.isArray(value) || value.length > most) {
    throw new Error("a list is missing or too long");
  }
  return value.map(read);
}

/** @param {unknown} value @param {number} most */
function whole(value, most) {
  if (typeof value !== "number" || !Number.isInteger(value) || value < 0 || value > most) {
    throw new Error("a number is out of range");
  }
  return value;
}

/** @param {any} raw @returns {Work} */
export function readWork(raw) {
  const machines = list(raw?.machines, 2, machine => ({
    preset: text(machine?.preset, 100), settings: list(machine?.settings, 200, setting => text(setting, 10000)),
  }));
  if (machines.length === 0 || !["assembly", "c", "bundled", "binary"].includes(raw.kind)) {
    throw new Error("it names no machine, or no kind of program");
  }
  return {
    lesson: text(raw.lesson, 1000), isFromLink: raw.isFromLink === true, kind: raw.kind,
    text: text(raw.text, MOST_FILE_BYTES), file: text(raw.file, 2 * MOST_FILE_BYTES),
    optimisation: text(raw.optimisation, 10), input: text(raw.input, MOST_FILE_BYTES),
    args: text(raw.args, MOST_SOURCE_LENGTH), machines,
  };
}

/** @param {any} raw @returns {Place} */
export const readPlace = raw => ({
  cycle: whole(raw?.cycle, MOST_CYCLES),
  step: whole(raw.step, 10000),
  views: list(raw.views, 20, view => text(view, 20)),
  flips: list(raw.flips, 2, flips => list(flips, 100, flip => text(flip, 200))),
});

/** @param {Work} work */
export const hasSource = work => work.kind === "assembly" || work.kind === "c";

/** @param {Work} work @returns {ProgramChoice} */
export const programOf = work =>
  ({ kind: work.kind, text: hasSource(work) ? work.text : work.file, optimisation: work.optimisation });
