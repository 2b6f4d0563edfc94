import { byId, count, redraw } from "./dom.js";
import { Editor } from "./editor.js";
import { MachineForm } from "./form.js";
import { machineColumn } from "./machines.js";
import { call } from "./server.js";

/** @type {Record<string, string>} */
const ARRIVALS = {
  breakpoint: "breakpoint", miss: "miss", writeBack: "write-back", end: "end of the run", reset: "reset",
};

/** The page's state, and the moves that change it. They run one after another. */
export class Lab {
  views = new Set(["Datapath", "Chart", "Cache", "Statistics"]);

  /** @type {Viewport} */
  viewport = { cache: "l1d", frame: null, memory: "0" };

  /** @type {Shown | null} */
  #shown = null;

  /** The machines as they were last loaded. @type {MachineChoice[]} */
  #choices = [];
  #width = 32;
  #furthest = 0;
  #program = "";
  #queue = Promise.resolve();
  #waiting = 0;
  #stops = 0;

  /** @param {Catalog} catalog */
  constructor(catalog) {
    this.editor = new Editor(catalog, () => this.load());
    this.form = new MachineForm(byId("machine-panel"), catalog, () => this.load());
  }

  get isBusy() {
    return this.#waiting > 0;
  }

  /** Ends any long move that is under way or waiting. */
  stop() {
    this.#stops++;
  }

  /** Builds the program and resets the machines. @param {() => Promise<void>} [prepare] */
  load(prepare) {
    this.stop();
    this.#enqueue(async () => {
      await prepare?.();
      const [program, machines] = [this.editor.program(), structuredClone(this.form.machines)];
      try {
        /** @type {Loaded} */
        const loaded = await call("load", { program, machines, input: byId("input").value });
        if (program.text !== this.#program) {
          this.editor.breakpoints.clear();
        }
        [this.#program, this.#choices, this.#width, this.#furthest] = [program.text, machines, loaded.width, 0];
        [this.form.values, this.editor.lines, this.viewport.frame] = [loaded.machines, loaded.lines, null];
        this.editor.report(loaded.warnings);
      } finally {
        this.form.draw();
      }
      await this.#request({ motion: "stay" });
    });
  }

  /** @param {Move | ((cycle: number) => Move)} move A function gets the cycle that is shown when its turn comes. */
  move(move) {
    const stops = this.#stops;
    this.#enqueue(async () => {
      const from = this.#shown?.cycle ?? 0;
      const first = typeof move === "function" ? move(from) : move;

      // The lab works for a fraction of a second at a time. A flip is made once, and then finds its way back.
      let arrival = await this.#request(first);
      while (arrival === "bound" && stops === this.#stops) {
        arrival = await this.#request(first.motion === "flip" ? { motion: "seek", cycle: from } : first);
      }
    });
  }

  draw() {
    const shown = this.#shown;
    if (!shown) {
      return;
    }
    redraw(byId("machines"), ...shown.machines.map((machine, index) => machineColumn(
      machine, `Machine ${"AB"[index]}`, this.#choices[index], this.views, {
        width: this.#width,
        viewport: this.viewport,
        look: change => {
          Object.assign(this.viewport, change);
          this.move({ motion: "stay" });
        },
        flip: flip => this.move({ motion: "flip", flip, machine: index }),
      })));
    this.editor.follow(shown.machines[0]);

    // Until the run's length is known, the timeline reaches somewhat beyond what has been seen.
    this.#furthest = Math.max(this.#furthest, shown.cycle);
    const timeline = byId("timeline");
    if (!timeline.matches(":active")) {
      timeline.max = String(shown.lastCycle ?? Math.max(200, 2 ** Math.ceil(Math.log2(this.#furthest + 1))));
      timeline.value = String(shown.cycle);
    }
    byId("cycle").value = String(shown.cycle);
  }

  /** @param {Move} move */
  async #request(move) {
    /** @type {Shown} */
    const shown = await call("move", { ...move, viewport: this.viewport, breakpoints: [...this.editor.breakpoints] });
    this.#shown = shown;
    this.draw();
    this.#showStatus(shown.arrival === "bound" ? "running, Esc stops" : "");
    return shown.arrival;
  }

  /** @param {string} activity */
  #showStatus(activity) {
    const { lastCycle, arrival } = this.#shown ?? {};
    const parts = [lastCycle && `of ${count(lastCycle)}`, activity || ARRIVALS[arrival ?? ""]];
    byId("status").value = parts.filter(Boolean).join(" · ");
  }

  /** @param {() => Promise<void>} job */
  #enqueue(job) {
    this.#waiting++;
    document.body.ariaBusy = "true";
    this.#queue = this.#queue.then(job).catch(error => this.editor.report(error.message)).finally(() => {
      this.#showStatus("");
      document.body.ariaBusy = String(--this.#waiting > 0);
    });
  }
}
