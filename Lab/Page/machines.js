import { caches } from "./caches.js";
import { chart } from "./chart.js";
import { datapath } from "./datapath.js";
import { classes, count, html } from "./dom.js";
import { map } from "./map.js";
import { misses } from "./misses.js";
import { memory, output, registers } from "./state.js";
import { statistics } from "./statistics.js";

/** @type {Record<string, (machine: MachineView, controls: Controls) => Child[]>} */
export const VIEWS = {
  Datapath: datapath, Chart: chart, Cache: caches, Statistics: statistics, Registers: registers, Memory: memory,
  Console: output, Map: map, Misses: misses,
};

/** Settings may come from a link, and are shown to be pasted into a shell. @param {string} word */
const quoted = word => /^[\w.,=:@+[\]-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** The latest lines stand in the summary, since the Console view may be hidden or far below. @param {string} text */
const printed = text => html("div", { class: "printed" }, html("b", {}, "Output"),
  html("pre", {}, text.trimEnd().split("\n").slice(-2).join("\n")));

/** @param {MachineView} machine */
function condition({ ending, hasFailed, current }) {
  if (ending) {
    return html("mark", { class: classes({ ending: true, failed: hasFailed }) }, ending);
  }
  const progress = current?.freezeLength ? `, ${current.frozenFor} of ${current.freezeLength}` : "";
  return current?.cause && html("mark", { class: "frozen" }, `Frozen: ${current.cause}${progress}`);
}

/**
 * What happens in this cycle, in words.
 * @param {MachineView} machine @param {string} name @param {string[]} settings
 */
function summary(machine, name, settings) {
  const { cycle, stack, current, story } = machine;
  return html("section", { class: "card summary" },
    html("div", { class: "bar" },
      html("h2", {}, name),
      html("span", {}, "cycle ", html("b", { "data-figure": "cycles" }, count(cycle))),
      stack.instructions > 0 && html("span", {}, "CPI ", html("b", {}, (cycle / stack.instructions).toFixed(2))),
      condition(machine)),
    html("code", { class: "options", title: "The same machine for spear2 run" },
      ...settings.flatMap(each => [html("span", {}, each), " "])),
    html("ul", { class: "accesses" },
      !current && html("li", { class: "hint" }, "At reset. Press → to run a cycle."),
      ...(current?.accesses ?? []).map(access => html("li", { class: classes({ miss: access.isMiss }) },
        html("b", {}, access.cache ? `${access.isMiss ? "✗" : "✓"} ${access.cache.toUpperCase()}` : "–"),
        access.sentence))),
    machine.output && printed(machine.output),
    story.length > 0 && html("ul", { class: "story" },
      ...story.map(event => html("li", {}, html("b", {}, `↯ ${count(event.cycle)}`), event.text))));
}

/**
 * @param {MachineView} machine @param {string} name @param {MachineChoice} choice @param {string[]} views
 * @param {Controls} controls
 */
export function machineColumn(machine, name, choice, views, controls) {
  const options = [
    `--machine ${choice.preset}`,
    ...choice.settings.map(each => `--set ${quoted(each)}`),
    ...machine.flips.map(each => `--flip ${quoted(each)}`),
  ];
  const column = html("article", { class: "machine", "aria-label": name },
    summary(machine, name, options),
    html("div", { class: "cards" }, ...Object.entries(VIEWS).filter(([title]) => views.includes(title)).map(
      ([title, draw]) => html("div", { class: "card", role: "group", "aria-label": title },
        html("h3", {}, title), ...draw(machine, controls)))));
  for (const control of column.querySelectorAll("[data-key]")) {
    const view = control.closest(".card")?.ariaLabel;
    control.setAttribute("data-key", `${name} ${view} ${control.getAttribute("data-key")}`);
  }
  return column;
}
