import { classes, hex, svg } from "./dom.js";

// Each stage has a box with its instruction, and below that its hardware. A latch stands between each two.
const STAGES = [
  { name: "Fetch", left: 1, width: 96 }, { name: "Decode", left: 101, width: 103 },
  { name: "Execute", left: 208, width: 166 }, { name: "Write-back", left: 378, width: 97 },
];
const LETTER_WIDTH = 6;

/** @param {number} value */
const number = value => value < 10 ? `${value}` : `0x${hex(value)}`;

/** @param {Signal} signal */
const assignment = (signal, sign = " = ") => `${signal.name}${sign}${number(signal.value)}`;

/** @param {number} x @param {number} y @param {string} style @param {string | null | undefined} content */
const text = (x, y, style, content) => content ? svg("text", { x, y, class: style }, content) : null;

/** @param {number} index @param {StageView | undefined} stage */
function stageBox(index, stage) {
  const { name, left, width } = STAGES[index];
  const middle = left + width / 2;
  const letters = Math.floor(width / LETTER_WIDTH);
  const instruction = stage?.text ?? "empty";
  const note = stage?.bubble ?? stage?.note ?? "";
  const lines = note.match(new RegExp(`\\S.{0,${letters + 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return svg("g", { class: classes({ stage: true, [`s${index}`]: true, bubble: !stage || stage.bubble }) },
    svg("title", {}, `${instruction} ${note}`),
    svg("rect", { x: left, y: 1, width, height: 58, rx: 5 }),
    text(left + 5, 13, "name", name),
    text(left + width - 4, 13, "pc", typeof stage?.pc === "number" ? hex(stage.pc, 2) : null),
    text(middle, 28, "instruction",
      instruction.length > letters ? `${instruction.slice(0, letters - 1)}…` : instruction),
    ...lines.slice(0, 2).map((line, row) => text(middle, 42 + 11 * row, "note", line)));
}

/**
 * A wire that ends in an arrow: thick and solid while it is used, thin and dashed otherwise.
 * @param {string} path The corners, as "x,y x,y". @param {unknown} isActive
 */
function wire(path, isActive, style = "") {
  const [[fromX, fromY], [x, y]] = path.split(" ").slice(-2).map(corner => corner.split(",").map(Number));
  const angle = Math.atan2(y - fromY, x - fromX) * 180 / Math.PI;
  return svg("g", { class: `${classes({ wire: true, active: isActive })} ${style}` },
    svg("polyline", { points: path }),
    svg("path", { d: "M1 0l-6 3v-6z", transform: `translate(${x} ${y}) rotate(${angle})` }));
}

/** @param {number} x @param {number} top @param {number} bottom @param {string} title */
const multiplexer = (x, top, bottom, title) => svg("g", { class: "unit" }, svg("title", {}, title),
  svg("polygon", { points: `${x},${top} ${x + 12},${top + 7} ${x + 12},${bottom - 7} ${x},${bottom}` }),
  svg("text", { class: "mux", transform: `translate(${x + 8.5} ${(top + bottom) / 2}) rotate(-90)` }, "mux"));

/** @param {number} x @param {number} y @param {number} width @param {number} height @param {Child[]} content */
const unit = (x, y, width, height, ...content) =>
  svg("g", { class: "unit" }, svg("rect", { x, y, width, height, rx: 4 }), ...content);

/** @param {CycleView | null} cycle @param {"fetch" | "data"} side */
const accessOf = (cycle, side) => cycle?.accesses.find(
  each => [null, "l1", "l1i", "l1d"].includes(each.cache) && (each.kind === "fetch") === (side === "fetch"));

/** @param {CycleView | null} cycle @param {"fetch" | "data"} side @param {number} x @param {number} y */
function memoryPort(cycle, side, x, y) {
  const access = accessOf(cycle, side);
  const outcome = !access ? "idle" : !access.cache ? "uncached" : access.isMiss ? "✗ miss" : "✓ hit";
  return svg("g", { class: classes({ unit: true, miss: access?.isMiss, hit: access?.cache && !access.isMiss }) },
    svg("rect", { x, y, width: 82, height: 34, rx: 4 }),
    text(x + 41, y + 13, "note", side === "fetch" ? "Instruction side" : "Data side"),
    text(x + 41, y + 27, "outcome", outcome + (cycle?.freeze === side ? ", wait" : "")));
}

/** @param {CycleView | null} cycle */
const fetchStage = cycle => [
  wire("56,96 56,86 8,86 8,100 17,100", cycle && !cycle.jumps), text(34, 83, "label", "+1"),
  multiplexer(18, 92, 128, "Chooses the next PC"),
  wire("30,110 39,110", cycle),
  unit(40, 96, 48, 28, text(64, 107, "note", "PC"),
    text(64, 119, "value", cycle && `0x${hex(cycle.stages[0].pc ?? 0)}`)),
  wire("64,124 64,149", cycle),
  memoryPort(cycle, "fetch", 7, 150),
  wire("89,167 96,167", cycle),
];

/** @param {CycleView | null} cycle */
function decodeStage(cycle) {
  const { reads = [], written } = cycle?.wires ?? {};
  const instruction = cycle?.stages[1].bubble === null ? cycle.stages[1].text : "";
  const readsSecond = reads.length > 0 && /, r\d+$/.test(instruction);
  return [
    wire("101,167 108,167", instruction),
    unit(109, 94, 86, 84, text(152, 107, "heading", "Register file"),
      ...reads.map((read, row) => text(152, 126 + 14 * row, "value", assignment(read, "="))),
      text(152, 170, "label", written && `${written.name} is written`)),
    wire("195,116 203,116", reads.length > Number(readsSecond)),
    wire("195,150 203,150", readsSecond),
    wire("101,198 203,198", /^jmpi|, -?\d/.test(instruction)), text(152, 194, "label", "constant"),
  ];
}

/** @param {CycleView | null} cycle */
function executeStage(cycle) {
  const { x, y, operation, output, loads, result } = cycle?.wires ?? {};
  /** @param {Signal | null | undefined} signal @param {number} at */
  const operand = (signal, at) => [
    wire(`246,${at} 303,${at}`, signal),
    text(275, at - 4, "value", signal && (signal.source === "immediate" ? signal.name : number(signal.value))),
    text(275, at + 11, "label", signal && (signal.source === "immediate" ? "constant" : signal.name)),
  ];
  return [
    wire("208,116 233,116", x && x.source !== "forwarded"),
    wire("208,150 233,150", y?.source === "register"),
    wire("208,198 214,198 214,180 233,180", y?.source === "immediate"),
    multiplexer(234, 90, 126, "Chooses the first operand: as decode read it, or forwarded"),
    multiplexer(234, 140, 190, "Chooses the second operand: as decode read it, forwarded, or a constant"),
    ...operand(x, 108), ...operand(y, 165),
    svg("g", { class: "unit" }, svg("polygon", { points: "304,92 340,114 340,160 304,182 304,146 313,137 304,128" })),
    text(326, 141, "heading", "ALU"),
    text(373, 88, "value right", operation && `${operation}${output ? `: ${output}` : ""}`),
    wire("340,137 357,137", result && !loads),
    wire("346,137 346,205", accessOf(cycle, "data")),
    memoryPort(cycle, "data", 270, 206),
    wire("352,223 364,223 364,166", loads),
    multiplexer(358, 126, 168, "Chooses the result: the ALU's, or what was loaded"),
    wire("370,147 374,147", result),
    wire("322,171 322,197 258,197 258,228 2,228 2,120 17,120", cycle?.jumps),
    text(130, 240, classes({ label: true, active: cycle?.jumps }), cycle?.jumps ? "jump taken" : "jump"),
  ];
}

/** @param {CycleView | null} cycle */
function writeBackStage(cycle) {
  const { x, y, written } = cycle?.wires ?? {};
  const forwarded = [x, y].find(signal => signal?.source === "forwarded");
  return [
    wire("378,147 385,147", written),
    unit(386, 130, 88, 34, text(430, 143, "note", "Result"),
      text(430, 157, "value", written && assignment(written, "="))),
    wire("430,130 430,75 152,75 152,93", written),
    wire("224,75 224,165 233,165", y?.source === "forwarded", "forward"),
    wire("224,75 224,100 233,100", x?.source === "forwarded", "forward"),
    text(290, 71, classes({ label: true, forward: forwarded }),
      forwarded ? `forward ${assignment(forwarded)}` : "forward"),
  ];
}

/** The four stages, with the paths that this cycle uses and the values on them. @param {MachineView} machine */
export function datapath({ current }) {
  const shapes = [
    ...STAGES.map((_, index) => stageBox(index, current?.stages[index])),
    ...STAGES.slice(1).map(({ left }) => svg("rect", { x: left - 4, y: 92, width: 4, height: 116, class: "latch" })),
    ...fetchStage(current), ...decodeStage(current),
    ...executeStage(current), ...writeBackStage(current),
  ];

  // Where wires share a stretch, the one in use must lie on top.
  const isActive = (/** @type {Child} */ shape) => shape instanceof Element && shape.matches(".wire.active");
  return [svg("svg", { viewBox: "0 0 476 244", role: "img", "aria-label": "Datapath", class: "datapath" },
    ...shapes.filter(shape => !isActive(shape)), ...shapes.filter(isActive))];
}
