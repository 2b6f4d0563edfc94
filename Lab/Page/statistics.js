import { count, html, percent, svg } from "./dom.js";

/** @type {[keyof CpiStack, string][]} */
const CAUSES = [
  ["instructions", "instructions"], ["jumpBubbles", "jump bubbles"], ["fetchStalls", "fetch stalls"],
  ["dataStalls", "data stalls"], ["coreStalls", "donor stages"], ["sleep", "sleep"], ["other", "fill and interrupts"],
];
const PLOT = { left: 36, top: 6, width: 404, height: 60, points: 32 };

/** @param {MachineView} machine */
function cpiStack({ stack, cycle }) {
  const rows = CAUSES.filter(([key], index) => stack[key] > 0 || index < 4).map(([key, name]) => html("tr", {},
    html("th", { scope: "row" }, name),
    html("td", { "data-figure": key }, count(stack[key])),
    html("td", {}, stack.instructions ? (stack[key] / stack.instructions).toFixed(2) : "–"),
    html("td", {}, html("meter", { value: stack[key], max: Math.max(cycle, 1), title: percent(stack[key], cycle) }))));
  return html("table", { class: "figures" }, heading("CPI stack", "cycles", "CPI", ""), ...rows);
}

/** @param {string[]} names */
const heading = (...names) => html("tr", { class: "heading" }, ...names.map(name => html("th", {}, name)));

/** @param {number} index */
const lineSample = index => svg("svg", { viewBox: "0 0 26 8", width: 26, height: 8, class: "key" },
  svg("polyline", { points: "0,4 26,4", class: `series c${index}` }));

/** @param {MachineView} machine */
const cacheCounts = ({ counts }) => html("table", { class: "figures" },
  heading("Cache", "accesses", "misses", "miss rate", "write-backs"),
  ...counts.map(({ name, accesses, misses, writebacks }, index) => html("tr", {},
    html("th", { scope: "row" }, lineSample(index), name.toUpperCase()),
    html("td", { "data-figure": `${name}.accesses` }, count(accesses)),
    html("td", { "data-figure": `${name}.misses` }, count(misses)),
    html("td", {}, percent(misses, accesses)),
    html("td", { "data-figure": `${name}.writebacks` }, count(writebacks)))));

/** Each cache's miss rate in successive stretches of the run so far. @param {MachineView} machine */
function missRatePlot({ samples, counts, cycle }) {
  const stride = Math.max(4, Math.ceil(samples.length / PLOT.points));
  const kept = samples.filter((_, index) => (samples.length - 1 - index) % stride === 0);
  const [bottom, right] = [PLOT.top + PLOT.height, PLOT.left + PLOT.width];
  /** A sample is dated by the end of its freeze, which may be yet to come. @param {number} at */
  const x = at => PLOT.left + PLOT.width * Math.min(at / cycle, 1);
  /** @param {number} cache */
  const points = cache => kept.flatMap((sample, index) => {
    const before = index > 0 ? kept[index - 1] : null;
    const accesses = sample.accesses[cache] - (before?.accesses[cache] ?? 0);
    const y = bottom - PLOT.height * (sample.misses[cache] - (before?.misses[cache] ?? 0)) / accesses;
    return accesses ? [before?.cycle ?? 0, sample.cycle].map(at => `${x(at)},${y}`) : [];
  });
  return svg("svg", { viewBox: "0 0 448 84", role: "img", "aria-label": "Miss rate over time", class: "plot" },
    ...[0, 50, 100].flatMap(rate => {
      const y = bottom - PLOT.height * rate / 100;
      return [
        svg("line", { x1: PLOT.left, x2: right, y1: y, y2: y }),
        svg("text", { x: PLOT.left - 4, y: y + 4 }, `${rate}%`),
      ];
    }),
    svg("text", { x: right, y: bottom + 14 }, `miss rate, from reset to cycle ${count(cycle)}`),
    ...counts.map((_, cache) => svg("polyline", { points: points(cache).join(" "), class: `series c${cache}` })));
}

/** @param {MachineView} machine */
export const statistics = machine => [
  cpiStack(machine),
  ...machine.counts.length > 0 ? [cacheCounts(machine), missRatePlot(machine)] : [],
  ...machine.energy.map(line => html("p", {}, line)),
];
