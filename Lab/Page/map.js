import { cacheChoice, noCache } from "./caches.js";
import { classes, count, html, svg } from "./dom.js";

const WIDTH = 448;
const COLOURS = 8;
const MOST_NAMED = 12;

// A name keeps its colour from cycle to cycle, and in both machines.
/** @type {Map<string, number>} */
const colours = new Map();

/** @param {string} owner */
function colourOf(owner) {
  if (!colours.has(owner)) {
    colours.set(owner, colours.size % COLOURS);
  }
  return `owner${colours.get(owner)}`;
}

/** Every frame of the cache, by what it holds. @param {MachineView} machine @param {Controls} controls */
export function map(machine, controls) {
  const cache = machine.cache;
  if (!cache?.map) {
    return [noCache()];
  }
  const { cells, owners, framesInCell } = cache.map;
  const ways = cache.geometry.ways;
  const dirty = new Set(cache.map.dirty);
  const wanted = cells.length <= 64 ? 16 : cells.length <= 256 ? 32 : 64;
  const isGrouped = framesInCell === 1 && ways > 1 && ways <= wanted;
  const columns = isGrouped ? wanted - wanted % ways : wanted;
  const gap = isGrouped ? 3 : 0;
  const pitch = (WIDTH - gap * (columns / ways - 1)) / columns;

  const shapes = cells.flatMap((owner, index) => {
    const column = index % columns;
    const x = column * pitch + gap * Math.floor(column / ways);
    const y = Math.floor(index / columns) * pitch;
    const frame = index * framesInCell;
    const isChosen = Math.floor(cache.frame / framesInCell) === index && cache.address !== null;
    return [
      svg("rect", {
        x: x + 1, y: y + 1, width: pitch - 1.5, height: pitch - 1.5, onclick: () => controls.look({ frame }),
        class: `${owner < 0 ? "empty" : colourOf(owners[owner])} ${classes({ chosen: isChosen })}`,
      }, svg("title", {}, `Set ${Math.floor(frame / ways)}, way ${frame % ways}: ${owners[owner] ?? "empty"}`)),
      dirty.has(index) && svg("circle", { cx: x + pitch / 2, cy: y + pitch / 2, r: pitch / 6 }),
    ];
  });
  const full = cells.filter(owner => owner >= 0).length;
  const unit = framesInCell > 1 ? `groups of ${framesInCell} frames` : "frames";
  const about = `${count(full)} of ${count(cells.length)} ${unit} in use`;
  return [
    html("div", { class: "bar" }, cacheChoice(machine, cache, controls), html("small", {}, about)),
    svg("svg", {
      viewBox: `0 0 ${WIDTH + 1} ${Math.ceil(cells.length / columns) * pitch + 1}`, role: "img", class: "map",
      "aria-label": `Map of the cache: ${about}`,
    }, ...shapes),
    html("p", { class: "hint legend" },
      ...owners.slice(0, MOST_NAMED).map((owner, index) => html("span", {}, html("i", { class: colourOf(owner) }),
        `${owner} ${count(cells.filter(each => each === index).length)}`)),
      owners.length > MOST_NAMED && html("span", {}, `and ${owners.length - MOST_NAMED} more`),
      dirty.size > 0 && html("span", {}, "● dirty")),
  ];
}
