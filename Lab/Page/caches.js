import { bits, classes, count, hex, html, toggle } from "./dom.js";

/** @param {CacheView} cache @param {number} address */
function addressSplit({ geometry: { tagShift, lineShift } }, address) {
  const binary = address.toString(2).padStart(32, "0");
  /** @param {string} name @param {number} high @param {number} low */
  const field = (name, high, low) => {
    const digits = binary.slice(32 - high, 32 - low);
    const value = parseInt(digits, 2);
    return digits && html("span", { class: name }, html("code", {}, digits),
      html("small", {}, `${name} ${name === "tag" ? `0x${hex(value)}` : value}`));
  };
  return html("div", { class: "split", title: "The address of the latest access" },
    html("span", {}, html("code", {}, `0x${hex(address)}`), html("small", {}, "address")),
    field("tag", 32, tagShift), field("set", tagShift, lineShift), field("offset", lineShift, 0));
}

/** @param {FrameView} frame @param {CacheView} cache */
function marks(frame, cache) {
  const isFull = frame.tag !== null;
  return [
    frame.isDirty && html("mark", { class: "dirty" }, "dirty"),
    frame.isSlow && html("mark", { title: "A slow frame: cycles for a hit" }, `slow ${frame.latency}`),
    frame.hasReplica && html("mark", { title: "The tag has a replica" }, "replica"),
    frame.isDamaged && html("mark", { class: "damaged" }, "flipped"),
    isFull && frame.rank !== null && cache.geometry.ways > 1
      && html("small", { title: "Replacement order: #1 goes first" }, `#${frame.rank + 1}`),
  ];
}

/** @param {FrameView} frame @param {CacheView} cache */
function words(frame, { geometry }) {
  const isCut = frame.words.length * 4 < geometry.lineBytes;
  return frame.words.length > 0 && html("code", { class: "words", title: "The line's words, in hexadecimal" },
    ...frame.words.map(word => html("i", {}, hex(word))), isCut && frame.words.length === 8 && "…");
}

/** @param {MachineView} machine @param {CacheView} cache @param {Controls} controls */
function setTable(machine, cache, controls) {
  /** @param {number} set @param {FrameView} frame */
  const frameButton = (set, frame) => {
    const number = set * cache.geometry.ways + frame.way;
    const access = machine.current?.accesses.find(
      each => each.cache === cache.name && each.set === set && each.way === frame.way);
    return html("button", {
      class: classes({ frame: true, slow: frame.isSlow, hit: access && !access.isMiss, miss: access?.isMiss }),
      title: `Set ${set}, way ${frame.way}`, "data-key": `frame ${number}`,
      "aria-pressed": String(number === controls.viewport.frame), onclick: () => controls.look({ frame: number }),
    },
    access && html("b", {}, access.isMiss ? "✗" : "✓"),
    html("small", {}, frame.tag === null ? "empty" : cache.geometry.ways <= 2 && "tag"),
    frame.tag !== null && html("code", {}, `0x${hex(frame.tag)}`),
    html("span", {}, frame.holds), ...marks(frame, cache), words(frame, cache));
  };
  return html("div", { class: "sets" }, ...cache.sets.flatMap(({ set, frames }) => [
    html("small", {}, `set ${set}`),
    html("div", { class: `ways of${Math.min(frames.length, 4)}` }, ...frames.map(frame => frameButton(set, frame))),
  ]));
}

let chosenByte = 0;

/** @param {CacheView} cache @param {Controls} controls */
function frameBits(cache, controls) {
  const [set, way] = [Math.floor(cache.frame / cache.geometry.ways), cache.frame % cache.geometry.ways];
  const frame = cache.sets.find(each => each.set === set)?.frames.find(each => each.way === way);
  if (!frame || frame.tag === null || controls.viewport.frame === null) {
    return [html("p", { class: "hint" }, "Click a line to see its bits, and to flip one.")];
  }
  /** @param {string} array @param {number} first */
  const flipper = (array, first) => (/** @type {number} */ bit) =>
    controls.flip(`${cache.name}.${array}:set=${set},way=${way},bit=${first + bit}`);
  const byte = Math.min(chosenByte, cache.bytes.length - 1);
  return [
    html("p", { class: "hint" }, `Set ${set}, way ${way}. Click a bit to flip it.`),
    bits("tag", frame.tag, cache.geometry.tagBits, flipper("tag", 0)),
    html("div", { class: "bar" },
      bits(`byte ${byte}`, cache.bytes[byte], 8, flipper("data", 8 * byte)),
      bits("valid", 1, 1, flipper("state", 0)),
      cache.writesBack && bits("dirty", Number(frame.isDirty), 1, flipper("state", 1))),
    html("div", { class: "bits" }, html("span", {}, "data"), ...cache.bytes.map((value, index) => html("button", {
      "aria-pressed": String(index === byte), title: `Byte ${index}`, "data-key": `byte ${index}`,
      onclick: () => {
        chosenByte = index;
        controls.look({});
      },
    }, hex(value, 2)))),
  ];
}

export const noCache = () => html("p", { class: "hint" }, "This machine has no cache. Add one under Machine.");

/** The choice holds for every view. @param {MachineView} machine @param {CacheView} cache @param {Controls} controls */
export const cacheChoice = (machine, cache, controls) => html("div", { class: "group" }, ...machine.counts.map(
  ({ name }) => toggle(name.toUpperCase(), name === cache.name, () => controls.look({ cache: name, frame: null }))));

/** One cache as sets and ways. @param {MachineView} machine @param {Controls} controls */
export function caches(machine, controls) {
  const cache = machine.cache;
  if (!cache) {
    return [noCache()];
  }
  const { sets, ways, lineBytes } = cache.geometry;
  const page = cache.sets.length * cache.sets[0].frames.length;
  /** @param {string} sign @param {string} title @param {number} frames */
  const pager = (sign, title, frames) => page < sets * ways && html("button", {
    title, "aria-label": title, "data-key": title,
    onclick: () => controls.look({ frame: Math.max(cache.frame + frames, 0) }),
  }, sign);
  return [
    html("div", { class: "bar" },
      cacheChoice(machine, cache, controls),
      html("small", {}, `${count(sets)} × ${ways}-way × ${lineBytes} B`),
      html("div", { class: "group end" },
        pager("‹", "Earlier frames", -page), pager("›", "Later frames", page),
        toggle("Follow", controls.viewport.frame === null, () => controls.look({ frame: null }), "Follow accesses"))),
    cache.address !== null && addressSplit(cache, cache.address),
    setTable(machine, cache, controls),
    ...frameBits(cache, controls),
  ];
}
