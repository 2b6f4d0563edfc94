import { byId, classes, count, hex, html, redraw } from "./dom.js";
import { highlight } from "./highlight.js";

const LINE_HEIGHT = 18;
const COMPACT = new Intl.NumberFormat("en-US", { notation: "compact" });

/** The source text with errors, breakpoints and misses in its gutter, and the instructions that it has become. */
export class Editor {
  /** Instruction indices. @type {Set<number>} */
  breakpoints = new Set();

  /** The first instruction of each line. Empty while the text is edited. @type {Record<number, number>} */
  lines = {};

  /** @type {Map<number, string>} */
  #problems = new Map();

  /** @type {MachineView | null} */
  #machine = null;
  #source = byId("source");

  /** @param {(text: string) => void} typed */
  constructor(typed) {
    this.#source.onscroll = () => this.#scrollAlong();
    this.#source.oninput = () => typed(this.#source.value);
    this.#source.onkeydown = event => {
      const before = this.#source.value.slice(0, this.#source.selectionStart ?? 0).split("\n");
      if (event.key === "F9") {
        this.#toggleBreakpoint(this.lines[before.length]);
      } else if (event.key === "Enter" && !event.ctrlKey && !event.metaKey && !this.#source.readOnly) {
        // The browser's own command also scrolls to the caret. A label counts as indentation.
        const indentation = /^([\w.$]+:[ \t]|)[ \t]*/.exec(before.at(-1) ?? "")?.[0].replace(/\S/g, " ");
        if (document.execCommand("insertText", false, `\n${indentation}`)) {
          event.preventDefault();
        }
      }
    };
  }

  /** @param {string} text @param {{ isC: boolean, isReadOnly: boolean }} kind */
  show(text, { isC, isReadOnly }) {
    const old = this.#source.value;
    if (old !== text) {
      // After an undo, the caret belongs at the end of what has changed.
      let same = 0;
      while (same < Math.min(old.length, text.length) && old.at(-1 - same) === text.at(-1 - same)) {
        same++;
      }
      const caret = document.activeElement === this.#source ? text.length - same : 0;
      this.#source.value = text;
      this.#source.setSelectionRange(caret, caret);
      this.#reveal(text.slice(0, caret).split("\n").length);
    }
    this.#source.readOnly = isReadOnly;
    redraw(byId("painted"), ...highlight(this.#source.value, isC));
    this.draw();
  }

  /** Shows messages, and marks the lines that they name. @param {string} text */
  report(text) {
    this.#problems.clear();
    redraw(byId("messages"), ...text.split("\n").filter(Boolean).map(message => {
      const line = Number(/^program\.[sc]:(\d+):/.exec(message)?.[1]);
      if (!line) {
        return html("p", {}, message);
      }
      this.#problems.set(line, message);
      return html("button", { onclick: () => this.#select(line) }, message.replace(/^.*?:(\d+):(\d+:)?/, "Line $1:"));
    }));
    this.draw();
  }

  /** @param {MachineView} machine */
  follow(machine) {
    const hasMoved = machine.line !== this.#machine?.line;
    this.#machine = machine;
    if (hasMoved && machine.line in this.lines && machine.cycle > 0) {
      this.#reveal(machine.line);
    }
    this.draw();
    const panel = byId("code-panel");
    const now = panel.querySelector(".now");
    if (now instanceof HTMLElement) {
      panel.scrollTop = now.offsetTop - panel.clientHeight / 3;
    }
  }

  draw() {
    redraw(byId("gutter"), ...this.#source.value.split("\n").map((_, index) => this.#gutterLine(index + 1)));
    this.#scrollAlong();

    const stages = this.#machine?.current?.stages ?? [];
    redraw(byId("code-panel"), ...(this.#machine?.code ?? []).flatMap(({ pc, label, text }) => {
      const stage = stages.findIndex(each => each.pc === pc);
      return [
        label && html("b", {}, `${label}:`),
        this.#breakpointButton(pc, { class: classes({ line: true, now: stages[2]?.pc === pc }), title: "Breakpoint" },
          html("small", {}, hex(pc, 4)), text, stage >= 0 && html("mark", { class: `s${stage} end` }, "FDEW"[stage])),
      ];
    }));
  }

  /** F9 does what a click does, so the gutter costs no presses of Tab. @param {number} line */
  #gutterLine(line) {
    const problem = this.#problems.get(line);
    const cache = line in this.lines ? this.#machine?.cache : null;
    const misses = cache?.missesByLine[line] ?? 0;
    const isNow = line === this.#machine?.line && line in this.lines;
    const about = misses > 0 ? `${count(misses)} misses in A's ${cache?.name.toUpperCase()}. ` : "";
    const title = problem ?? `${about}Breakpoint (F9)`;
    return this.#breakpointButton(this.lines[line],
      { class: classes({ line: true, problem, now: isNow }), title, tabindex: -1 },
      html("span", { class: "misses" }, misses > 0 && COMPACT.format(misses)),
      html("span", {}, problem ? "! " : isNow && "▶", `${line}`));
  }

  /** @param {number | undefined} pc @param {import("./dom.js").Attributes} attributes @param {Child[]} content */
  #breakpointButton(pc, attributes, ...content) {
    return html("button", {
      ...attributes, disabled: pc === undefined, "data-key": `pc ${pc}`, onclick: () => this.#toggleBreakpoint(pc),
      "aria-pressed": String(pc !== undefined && this.breakpoints.has(pc)),
    }, ...content);
  }

  /** @param {number | undefined} pc */
  #toggleBreakpoint(pc) {
    if (pc !== undefined && !this.breakpoints.delete(pc)) {
      this.breakpoints.add(pc);
    }
    this.draw();
  }

  #scrollAlong() {
    byId("gutter").scrollTop = this.#source.scrollTop;
    byId("painted").style.translate = `${-this.#source.scrollLeft}px ${-this.#source.scrollTop}px`;
  }

  /** @param {number} line */
  #reveal(line) {
    const source = this.#source;
    const top = (line - 1) * LINE_HEIGHT;
    if (top < source.scrollTop || top > source.scrollTop + source.clientHeight - 2 * LINE_HEIGHT) {
      source.scrollTop = top - source.clientHeight / 2;
    }
  }

  /** @param {number} line */
  #select(line) {
    const lines = this.#source.value.split("\n");
    const end = lines.slice(0, line).join("\n").length;
    this.#source.focus();
    this.#source.setSelectionRange(end - (lines[line - 1]?.length ?? 0), end);
    this.#reveal(line);
  }
}
