import { cacheChoice, noCache } from "./caches.js";
import { count, html, percent } from "./dom.js";
import { heading, shareBar } from "./statistics.js";

const MOST_LINES = 6;

/** Where the chosen cache's misses so far come from. @param {MachineView} machine @param {Controls} controls */
export function misses(machine, controls) {
  const cache = machine.cache;
  if (!cache) {
    return [noCache()];
  }
  const total = machine.counts.find(each => each.name === cache.name)?.misses ?? 0;
  /** @param {Child} name @param {number} own */
  const row = (name, own) => html("tr", {},
    html("th", { scope: "row", class: "clipped" }, name), html("td", {}, count(own)),
    html("td", {}, percent(own, total)), shareBar(own, total));
  const lines = Object.entries(cache.missesByLine).sort((one, other) => other[1] - one[1]).slice(0, MOST_LINES);
  return [
    html("div", { class: "bar" }, cacheChoice(machine, cache, controls), html("small", {}, `${count(total)} so far`)),
    total > 0 && html("table", { class: "figures" },
      heading("By variable", "misses", "share", ""),
      ...cache.missesByVariable.map(each => row(each.name, each.misses)),
      heading("By line", "misses", "share", ""),
      ...lines.map(([line, own]) => row(line === "0" ? "(other code)"
        : html("code", {}, `${line}: ${controls.source[Number(line) - 1]?.trim().replace(/\s+/g, " ") ?? ""}`), own))),
  ];
}
