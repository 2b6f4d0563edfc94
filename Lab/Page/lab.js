import { byId, count, html, redraw } from "./dom.js";
import { Editor } from "./editor.js";
import { MachineForm } from "./form.js";
import { machineColumn } from "./machines.js";
import { call } from "./server.js";
import { hasSource, programOf } from "./work.js";

/** @type {Record<string, string>} */
const ARRIVALS = {
  breakpoint: "breakpoint", miss: "miss", writeBack: "write-back", end: "end of the run", reset: "reset",
};

/** @param {Work} work */
const loadRequest = work =>
  ({ program: programOf(work), machines: work.machines, input: work.input, arguments: work.args });

/** The run that the page shows, and the moves that change it. They take turns. */
export class Lab {
  /** @type {Viewport} */
  viewport = { cache: "l1d", frame: null, memory: "0", map: false };

  /** @type {Shown | null} */
  shown = null;

  /** What was shown before the latest move. @type {Shown | null} */
  #before = null;

  /** The work that runs, and what it was built into. @type {{ work: Work, built: Loaded } | null} */
  #loaded = null;
  #furthest = 0;
  #queue = Promise.resolve();
  #waiting = 0;
  #stops = 0;

  /** @param {Catalog} catalog @param {import("./workspace.js").Workspace} workspace */
  constructor(catalog, workspace) {
    this.workspace = workspace;
    this.editor = new Editor(text => workspace.edit({ text }, true));
    this.form = new MachineForm(byId("machine-panel"), catalog, machines => {
      workspace.edit({ machines });
      this.load();
    });
    workspace.listeners.push(() => this.#showWork());
  }

  get isBusy() {
    return this.#waiting > 0;
  }

  /** Whether the run that is shown is not that of the work as it is now. */
  get isEdited() {
    return !this.#loaded
      || JSON.stringify(loadRequest(this.#loaded.work)) !== JSON.stringify(loadRequest(this.workspace.work));
  }

  get hasEnded() {
    return !this.isEdited && this.shown?.cycle === this.shown?.lastCycle;
  }

  /** The name of the source that is shown, if that is a bundled program's. */
  get bundledFile() {
    return this.workspace.work.kind === "bundled" ? this.#loaded?.built.fileName : undefined;
  }

  /** Ends any long move that is under way or waiting. */
  stop() {
    this.#stops++;
  }

  /** Builds the program, resets the machines, and makes any moves. @param {Move[]} moves */
  load(...moves) {
    this.stop();
    return this.#run(true, () => moves);
  }

  /** Loads the work, and returns to the flips and the cycle of a place in it. @param {Place} place */
  resume({ cycle, flips }) {
    const strikes = flips
      .flatMap((own, machine) => own.map(text => text.split("@")).map(([flip, at]) => ({ machine, flip, at: +at })))
      .filter(strike => Number.isSafeInteger(strike.at) && strike.at >= 0)
      .sort((one, other) => one.at - other.at);
    return this.load(
      ...strikes.flatMap(({ machine, flip, at }) => /** @type {Move[]} */ (
        [{ motion: "seek", cycle: at }, { motion: "flip", flip, machine }])),
      { motion: "seek", cycle });
  }

  /**
   * An edited program is loaded first, so that no move ever runs the old one.
   * @param {Move | ((cycle: number) => Move)} move A function gets the cycle that is shown when its turn comes.
   */
  move(move) {
    return this.#run(false, cycle => [typeof move === "function" ? move(cycle) : move]);
  }

  /** Makes moves from the reset, without any earlier flips. @param {Move[]} moves */
  replay(moves) {
    this.stop();
    const hasFlips = this.shown?.machines.some(machine => machine.flips.length > 0) ?? false;
    return this.#run(hasFlips, () => [{ motion: "seek", cycle: 0 }, ...moves]);
  }

  /** Shows another part of the same cycle. @param {Partial<Viewport>} change */
  look(change) {
    Object.assign(this.viewport, change);
    return this.enqueue(async () => {
      if (this.shown) {
        await this.#request({ motion: "stay" });
        this.#draw();
      }
    });
  }

  /** Runs a job after those before it, and shows its error. @param {() => Promise<void>} job */
  enqueue(job) {
    this.#waiting++;
    document.body.ariaBusy = "true";
    this.#queue = this.#queue.then(job).catch(error => this.editor.report(error.message)).finally(() => {
      this.#showStatus("");
      document.body.ariaBusy = String(--this.#waiting > 0);
    });
    return this.#queue;
  }

  /** @param {boolean} mustLoad @param {(cycle: number) => Move[]} plan */
  #run(mustLoad, plan) {
    const stops = this.#stops;
    return this.enqueue(async () => {
      if (mustLoad || this.isEdited) {
        await this.#load();
      }
      this.#before = this.shown;
      try {
        for (const move of plan(this.shown?.cycle ?? 0)) {
          await this.#complete(move, stops);
        }
      } catch (error) {
        // The lab may have dropped this page's run, so the next move starts a new one.
        this.#loaded = error instanceof Error && error.message.includes("load it again") ? null : this.#loaded;
        throw error;
      } finally {
        this.#draw();
      }
    });
  }

  /** The lab works for a fraction of a second at a time. @param {Move} move @param {number} stops */
  async #complete(move, stops) {
    const machine = this.shown?.machines.find(each => !each.ending) ?? this.shown?.machines[0];
    const first = { ...move, fromLine: typeof machine?.current?.stages[2].pc === "number" ? machine.line : 0 };

    // A flip is made once, and then finds its way back.
    /** @type {Move} */
    const again = move.motion === "flip" ? { motion: "seek", cycle: this.shown?.cycle } : first;
    for (let arrival = await this.#request(first); arrival === "bound" && stops === this.#stops;) {
      this.#draw();
      this.#showStatus("running, Esc stops");
      arrival = await this.#request(again);
    }
  }

  async #load() {
    const work = this.workspace.work;
    try {
      /** @type {Loaded} */
      const built = await call("load", loadRequest(work));
      if (JSON.stringify(programOf(work)) !== JSON.stringify(this.#loaded && programOf(this.#loaded.work))) {
        this.editor.breakpoints.clear();
      }
      this.#loaded = { work, built };
      this.#furthest = 0;
      this.form.values = built.machines;
      this.viewport.frame = null;
      this.editor.report(built.warnings);
    } catch (error) {
      if (!this.shown) {
        redraw(byId("machines"), html("p", { class: "card" }, "Nothing runs yet: see the message below the editor."));
      }
      throw error;
    } finally {
      this.form.show(this.workspace.work.machines);
      this.#showWork();
    }
    await this.#request({ motion: "stay" });
  }

  /** @param {Move} move */
  async #request(move) {
    this.viewport.map = this.workspace.place.views.includes("Map");

    /** @type {Shown} */
    const shown = await call("move", { ...move, viewport: this.viewport, breakpoints: [...this.editor.breakpoints] });
    this.shown = shown;
    if (!this.isEdited) {
      this.workspace.note({ cycle: shown.cycle, flips: shown.machines.map(machine => machine.flips) });
    }
    return shown.arrival;
  }

  #showWork() {
    const work = this.workspace.work;
    const isBuilt = this.#loaded && programOf(this.#loaded.work).text === programOf(work).text;
    const built = isBuilt ? this.#loaded?.built : null;
    this.editor.lines = built?.lines ?? {};
    this.editor.show(hasSource(work) ? work.text : built?.source ?? "", {
      isC: work.kind === "c" || (work.kind === "bundled" && Boolean(built?.fileName.endsWith(".c"))),
      isReadOnly: !hasSource(work),
    });
    const isStale = this.isEdited && this.shown !== null;
    byId("edited").value = isStale ? "Edited" : "";
    byId("edited").title = "The machines still show the earlier version. Load, or any move, builds this one.";
    byId("machines").classList.toggle("stale", isStale);
  }

  #draw() {
    const shown = this.shown;
    const loaded = this.#loaded;
    if (!shown || !loaded) {
      return;
    }
    redraw(byId("machines"),
      html("p", { class: "stale-note" },
        "Edited: this is the run of the earlier version. Load or move to run the new one."),
      ...shown.machines.map((machine, index) => machineColumn(
        machine, `Machine ${"AB"[index]}`, loaded.work.machines[index], this.workspace.place.views, {
          width: loaded.built.width,
          viewport: this.viewport,
          before: this.#before?.machines[index],
          source: (loaded.built.source ?? loaded.work.text).split("\n"),
          look: change => this.look(change),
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

  /** @param {string} activity */
  #showStatus(activity) {
    const { lastCycle, arrival } = this.shown ?? {};
    const parts = [lastCycle && `of ${count(lastCycle)}`, activity || ARRIVALS[arrival ?? ""]];
    byId("status").value = parts.filter(Boolean).join(" · ");
  }
}
