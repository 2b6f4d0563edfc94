import { count, html, percent, svg } from "./dom.js";

/** @type {[keyof CpiStack, string][]} */
const CAUSES = [
  ["instructions", "instructions"], ["jumpBubbles", "jump bubbles"], ["fetchStalls", "fetch stalls"],
  ["dataStalls", "data stalls"], ["coreStalls", "donor stages"], ["sleep", "sleep"], ["other", "fill and interrupts"],
];
const PLOT = { left: 36, top: 6, width: 404, height: 60 };

/** @param {MachineView} machine */
function cpiStack({ stack, cycle }) {
  const rows = CAUSES.filter(([key], index) => stack[key] > 0 || index < 4).map(([key, name]) => html("tr", {},
    html("th", { scope: "row" }, name),
    html("td", { "data-figure": key }, count(stack[key])),
    html("td", {}, stack.instructions ? (stack[key] / stack.instructions).toFixed(2) : "–"),
    shareBar(stack[key], cycle)));
  return html("table", { class: "figures" }, heading("CPI stack", "cycles", "CPI", ""), ...rows);
}

/** @param {string[]} names */
export const heading = (...names) =>
  html("tr", { class: "heading" }, ...names.map(name => html(name ? "th" : "td", {}, name)));

/** @param {number} part @param {number} whole */
export const shareBar = (part, whole) => html("td", { class: "share" },
  html("meter", { value: part, max: Math.max(whole, 1), title: percent(part, whole), "aria-label": "Share" }));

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

/**
 * Each cache's miss rate since the reset, so that a curve ends at the table's figure. Frozen cycles are left out of
 * the time, so that equal accesses give equal curves, whatever the other caches do.
 * @param {MachineView} machine
 */
function missRatePlot({ samples, counts, steps }) {
  const now = { steps, accesses: counts.map(each => each.accesses), misses: counts.map(each => each.misses) };
  const bottom = PLOT.top + PLOT.height;
  const right = PLOT.left + PLOT.width;
  /** @param {number} cache */
  const points = cache => [...samples, now].filter(sample => sample.accesses[cache] > 0).map(sample => [
    PLOT.left + PLOT.width * sample.steps / steps,
    bottom - PLOT.height * sample.misses[cache] / sample.accesses[cache],
  ].map(value => value.toFixed(1)).join());
  return svg("svg", { viewBox: "0 0 448 84", role: "img", "aria-label": "Miss rate over time", class: "plot" },
    ...[0, 50, 100].flatMap(rate => {
      const y = bottom - PLOT.height * rate / 100;
      return [
        svg("line", { x1: PLOT.left, x2: right, y1: y, y2: y }),
        svg("text", { x: PLOT.left - 4, y: y + 4 }, `${rate}%`),
      ];
    }),
    svg("text", { x: right, y: bottom + 14 }, `miss rate since reset, over ${count(steps)} unfrozen cycles`),
    ...counts.flatMap(({ accesses, misses }, cache) => [
      svg("polyline", { points: points(cache).join(" "), class: `series c${cache}` }),
      accesses > 0
        && svg("circle", { cx: right, cy: bottom - PLOT.height * misses / accesses, r: 2, class: `c${cache}` }),
    ]));
}

/** @param {MachineView} machine */
export const statistics = machine => [
  cpiStack(machine),
  ...machine.counts.length > 0 ? [cacheCounts(machine), missRatePlot(machine)] : [],
  ...machine.energy.map(line => html("p", {}, line)),
];
