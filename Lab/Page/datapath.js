import { classes, hex, svg } from "./dom.js";

const STAGE_NAMES = ["Fetch", "Decode", "Execute", "Write-back"];
const PITCH = 114, WIDTH = 102, TOP = 34, HEIGHT = 78, BOTTOM = TOP + HEIGHT, LETTERS = 16;

/** @param {number} stage */
const middle = stage => stage * PITCH + WIDTH / 2 + 2;

/** @param {string} text */
const clip = text => text.length > LETTERS ? `${text.slice(0, LETTERS - 1)}…` : text;

/** Breaks a note into lines that fit a stage. @param {string} text */
const wrap = text => (text.match(/\S.{0,17}(?=\s|$)|\S+/g) ?? []).slice(0, 3);

/** @param {number} index @param {StageView | undefined} stage */
function stageBox(index, stage) {
  const x = middle(index);
  const note = stage?.bubble ?? stage?.note ?? "";
  return svg("g", { class: classes({ stage: true, [`s${index}`]: true, bubble: !stage || stage.bubble }) },
    svg("title", {}, `${stage?.text ?? ""} ${note}`),
    svg("rect", { x: x - WIDTH / 2, y: TOP, width: WIDTH, height: HEIGHT, rx: 6 }),
    svg("text", { x: x - WIDTH / 2 + 6, y: TOP + 14, class: "name" }, STAGE_NAMES[index]),
    typeof stage?.pc === "number"
      && svg("text", { x: x + WIDTH / 2 - 5, y: TOP + 14, class: "pc" }, hex(stage.pc, 2)),
    svg("text", { x, y: TOP + 33, class: "instruction" }, clip(stage?.text ?? "empty")),
    ...wrap(note).map((line, row) => svg("text", { x, y: TOP + 48 + 11 * row, class: "note" }, line)));
}

/**
 * A wire that ends in an arrow: thick and solid while it is used, thin and dashed otherwise.
 * @param {number[][]} points @param {unknown} isActive
 */
function wire(points, isActive) {
  const [[fromX, fromY], [x, y]] = points.slice(-2);
  const angle = Math.atan2(y - fromY, x - fromX) * 180 / Math.PI;
  return svg("g", { class: classes({ wire: true, active: isActive }) },
    svg("polyline", { points: points.join(" ") }),
    svg("path", { d: "M1 0l-7 4v-8z", transform: `translate(${x} ${y}) rotate(${angle})` }));
}

/** @param {number} x @param {number} y @param {string} text @param {unknown} isActive */
const label = (x, y, text, isActive) => svg("text", { x, y, class: classes({ label: true, active: isActive }) }, text);

/** @param {CycleView | null} cycle @param {Stage} to @param {number} stage @param {number} y */
function forwardingPath(cycle, to, stage, y) {
  const path = cycle?.forwardings.find(each => each.to === to);
  const from = middle(3) + (to === "execute" ? -4 : 24);
  return [
    wire([[from, TOP], [from, y], [middle(stage), y], [middle(stage), TOP - 1]], path),
    path && label(middle(stage) + 56, y - 3, `forward r${path.register} = ${hex(path.value)}`, true),
  ];
}

/** @param {CycleView | null} cycle @param {string} name @param {number} stage @param {Freeze} freeze */
function memoryPort(cycle, name, stage, freeze) {
  const isFetch = freeze === "fetch";
  const access = cycle?.accesses.find(
    each => [name, "l1"].includes(each.cache ?? name) && (each.kind === "fetch") === isFetch);
  const outcome = !access ? "idle" : !access.cache ? "uncached" : access.isMiss ? "✗ miss" : "✓ hit";
  const [x, y] = [middle(stage) + (isFetch ? 0 : 20), BOTTOM + 28];
  const wait = cycle?.freeze === freeze ? `, waiting` : "";
  return [
    wire([[x, y], [x, BOTTOM + 1]], access),
    svg("g", { class: classes({ port: true, miss: access?.isMiss, hit: access?.cache && !access.isMiss }) },
      svg("rect", { x: x - WIDTH / 2, y, width: WIDTH, height: 36, rx: 6 }),
      svg("text", { x, y: y + 14, class: "note" }, isFetch ? "Instruction side" : "Data side"),
      svg("text", { x, y: y + 29, class: "outcome" }, outcome + wait)),
  ];
}

/** The four stages, with the paths that this cycle uses. @param {MachineView} machine */
export function datapath({ current }) {
  const stages = [0, 1, 2, 3];
  const [jumpFrom, jumpTo] = [middle(2) - 24, middle(0) + 30];
  return [svg("svg", { viewBox: "0 0 448 178", role: "img", "aria-label": "Datapath", class: "datapath" },
    ...stages.map(index => stageBox(index, current?.stages[index])),
    ...stages.slice(1).map(index => wire(
      [[middle(index - 1) + WIDTH / 2, TOP + 30], [middle(index) - WIDTH / 2 - 1, TOP + 30]],
      current?.freeze === "none")),
    ...forwardingPath(current, "execute", 2, 24),
    ...forwardingPath(current, "decode", 1, 11),
    wire([[jumpFrom, BOTTOM], [jumpFrom, BOTTOM + 14], [jumpTo, BOTTOM + 14], [jumpTo, BOTTOM + 1]], current?.jumps),
    label(middle(1), BOTTOM + 26, current?.jumps ? "jump taken" : "jump", current?.jumps),
    ...memoryPort(current, "l1i", 0, "fetch"),
    ...memoryPort(current, "l1d", 2, "data"))];
}
