import { keep, recall } from "./storage.js";
import { blankWork, readPlace, readWork, startPlace } from "./work.js";

const MOST_UNDO_STEPS = 200;
const MOST_STORED_UNDO_LENGTH = 1 << 20;

// Keys that follow each other within this time are undone together.
const TYPING_PAUSE_MS = 1000;

export const LINK_SLOT = "(link)";

/** Each lesson keeps its own draft, and so does work that came by a link. @param {Work} work */
export const slotOf = work => work.isFromLink ? LINK_SLOT : work.lesson;

/** @param {Work | null | undefined} one @param {Work | null | undefined} other */
const areEqual = (one, other) => JSON.stringify(one && readWork(one)) === JSON.stringify(other && readWork(other));

/** The current work. It is stored at every change, and all that it replaces can be had back with undo. */
export class Workspace {
  work = blankWork();
  place = startPlace();

  /** False while the browser refuses to store the work. */
  isSaved = true;

  /** Called after each change of the work. @type {(() => void)[]} */
  listeners = [];

  /** @type {Work[]} */
  #past = recall("undo", raw => raw.map(readWork)) ?? [];

  /** @type {Work[]} */
  #future = [];
  #hasOpened = false;
  #lastKeyTime = -Infinity;

  /** The draft of the current slot, as this tab last saw it. @type {Work | null} */
  #stored = null;

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** Each tab returns to its own slot, and a new one to the slot that was used last. */
  static lastSlot = () => recall("slot", String, "sessionStorage") ?? recall("slot", String);

  /** @param {string} slot */
  static draftOf = slot => recall(`draft ${slot}`, readWork);

  /** Goes to a slot's draft, or else to its first state. @param {Work} fresh @param {Place} start */
  open(fresh, start) {
    const slot = slotOf(fresh);
    if (this.#hasOpened) {
      this.#remember(this.work);
    }
    this.#hasOpened = true;
    this.#stored = Workspace.draftOf(slot);
    this.work = this.#stored ?? fresh;
    this.place = recall(`place ${slot}`, readPlace) ?? start;
    this.#announce();
  }

  /** @param {Partial<Work>} change @param {boolean} isTyping */
  edit(change, isTyping = false) {
    if (this.#hasOpened && !(isTyping && performance.now() - this.#lastKeyTime < TYPING_PAUSE_MS)) {
      this.#remember(this.work);
    }
    this.#hasOpened = true;
    this.#store({ ...this.work, ...change });
    this.#lastKeyTime = isTyping ? performance.now() : -Infinity;
  }

  /** Notes where the student is, which is no step to undo. @param {Partial<Place>} change */
  note(change) {
    this.place = { ...this.place, ...change };
    keep(`place ${slotOf(this.work)}`, this.place);
  }

  undo() {
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  /** @param {Work[]} from @param {Work[]} to */
  #travel(from, to) {
    const next = from.pop();
    if (next) {
      to.push(this.work);
      this.#lastKeyTime = -Infinity;
      if (slotOf(next) !== slotOf(this.work)) {
        this.#stored = Workspace.draftOf(slotOf(next));
        this.place = recall(`place ${slotOf(next)}`, readPlace) ?? startPlace();
      }
      this.#store(next);
      this.#storePast();
    }
  }

  /** @param {Work} work */
  #store(work) {
    // The slot may hold work that this tab does not show: from another tab, or from before a link was opened.
    const draft = Workspace.draftOf(slotOf(work));
    if (draft && !areEqual(draft, this.#stored) && !areEqual(draft, work)) {
      this.#remember(draft);
    }
    this.work = work;
    const key = `draft ${slotOf(work)}`;
    this.isSaved = keep(key, work) || (keep("undo", null) && keep(key, work));
    this.#stored = this.isSaved ? work : draft;
    this.#announce();
  }

  /** @param {Work} work */
  #remember(work) {
    this.#past = [...this.#past.slice(1 - MOST_UNDO_STEPS), work];
    this.#future = [];
    this.#lastKeyTime = -Infinity;
    this.#storePast();
  }

  #storePast() {
    let room = MOST_STORED_UNDO_LENGTH;
    const latest = this.#past.toReversed().filter(work => (room -= JSON.stringify(work).length) >= 0);
    keep("undo", latest.reverse());
  }

  #announce() {
    keep("slot", slotOf(this.work));
    keep("slot", slotOf(this.work), "sessionStorage");
    this.listeners.forEach(listener => listener());
  }
}
