import { byId, count, html } from "./dom.js";

const SPEEDS = [1, 2, 4, 10, 30, 100, 1000, 10000, 100000];
const USUAL_SPEED = 4;
const SHORTEST_FRAME_MS = 40;

/** Moves on at the chosen number of cycles a second. Where drawing cannot keep up, it skips cycles. */
class Player {
  #lab;

  /** Stands for the playing that is under way. @type {object | null} */
  #turn = null;

  /** @param {import("./lab.js").Lab} lab */
  constructor(lab) {
    this.#lab = lab;
  }

  pause() {
    this.#turn = null;
    byId("play").textContent = "Play";
  }

  async toggle() {
    if (this.#turn) {
      this.pause();
      return;
    }
    const turn = this.#turn = {};
    byId("play").textContent = "Pause";
    if (this.#lab.hasEnded) {
      await this.#lab.move({ motion: "seek", cycle: 0 });
    }
    for (let cycles = 1; this.#turn === turn;) {
      const speed = Number(byId("speed").value);
      const start = performance.now();
      const before = this.#lab.shown;
      await this.#lab.move(cycle => ({ motion: "seek", cycle: cycle + cycles }));
      if (this.#lab.hasEnded || this.#lab.shown === before) {
        break;
      }
      const rest = start + Math.max(1000 / speed, SHORTEST_FRAME_MS) - performance.now();
      await new Promise(resolve => setTimeout(resolve, rest));
      cycles = speed <= 10 ? 1 : Math.max(1, Math.round(speed * Math.min(performance.now() - start, 1000) / 1000));
    }
    if (this.#turn === turn) {
      this.pause();
    }
  }
}

/**
 * Builds the controls that move through a run, and gives each its key.
 * @param {import("./lab.js").Lab} lab @param {Map<string, () => void>} keys
 */
export function addTransport(lab, keys) {
  const player = new Player(lab);

  /** @param {string} label @param {string} title @param {string} key @param {() => void} action */
  const command = (label, title, key, action) => {
    const onclick = () => {
      player.pause();
      action();
    };
    keys.set(key, onclick);
    const hint = key.replace("ArrowLeft", "←").replace("ArrowRight", "→").replace(/^[A-Z]$/, "Shift+$&");
    return html("button", { title: `${title} (${hint})`, "aria-label": title, onclick }, label);
  };

  /** @param {string} name @param {Motion} motion @param {string} key */
  const search = (name, motion, key) => html("div", { class: "group" },
    command("◀", `Previous ${name}`, key.toUpperCase(), () => lab.move({ motion, back: true })),
    command(`${name[0].toUpperCase()}${name.slice(1)} ▶`, `Next ${name}`, key, () => lab.move({ motion })));

  /** @param {number} cycles */
  const step = cycles => () => lab.move(cycle => ({ motion: "seek", cycle: Math.max(cycle + cycles, 0) }));

  /** @param {number} cycle */
  const goTo = cycle => {
    player.pause();
    lab.stop();
    lab.move({ motion: "seek", cycle: Math.min(Math.max(Math.round(cycle), 0), Number.MAX_SAFE_INTEGER) });
  };

  byId("transport").append(
    command("Reset", "Back to the reset", "Home", () => goTo(0)),
    html("div", { class: "group" },
      command("◀", "Previous cycle", "ArrowLeft", step(-1)), command("Cycle ▶", "Next cycle", "ArrowRight", step(1))),
    search("instruction", "instruction", "i"),
    search("line", "line", "l"),
    search("miss", "miss", "m"),
    search("write-back", "writeBack", "w"),
    search("breakpoint", "breakpoint", "b"),
    command("End", "Run to the end", "End", () => goTo(Infinity)),
    command("Stop", "Stop running", "Escape", () => lab.stop()));
  byId("speed").append(...SPEEDS.map(speed =>
    html("option", { value: speed, selected: speed === USUAL_SPEED }, `${count(speed)} / s`)));
  byId("speed").title = "Cycles a second";
  byId("play").onclick = () => player.toggle();
  byId("cycle").onchange = () => goTo(Number(byId("cycle").value));
  byId("timeline").onchange = () => goTo(Number(byId("timeline").value));
  byId("timeline").oninput = () => lab.isBusy || goTo(Number(byId("timeline").value));
  keys.set("p", () => player.toggle());
  keys.set("g", () => byId("cycle").select());

  // Playing on would build a program that is half typed.
  lab.workspace.listeners.push(() => player.pause());
}
