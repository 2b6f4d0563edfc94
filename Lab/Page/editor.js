import { byId, classes, hex, html, redraw } from "./dom.js";

const MOST_FILE_BYTES = 5 << 20;
const LINE_HEIGHT = 18;

/** The program: its source text with errors and breakpoints in the gutter, and its instructions. */
export class Editor {
  /** Instruction indices. @type {Set<number>} */
  breakpoints = new Set();

  /** The first instruction of each line. @type {Record<number, number>} */
  lines = {};

  /** @type {Map<number, string>} */
  #problems = new Map();

  /** @type {MachineView | null} */
  #machine = null;
  #binary = "";

  /** @param {Catalog} catalog @param {() => void} load */
  constructor(catalog, load) {
    byId("kind").append(
      html("option", { value: "assembly" }, "Assembly"), html("option", { value: "c" }, "C"),
      html("option", { value: "binary", hidden: true }, "Opened file"),
      html("optgroup", { label: "Bundled" }, ...catalog.programs.map(
        ({ name, summary }) => html("option", { value: `bundled ${name}`, title: summary }, name))));
    byId("kind").onchange = () => this.#hasSource() ? this.draw() : load();
    byId("build").onclick = load;
    byId("open").onclick = () => byId("file").click();
    byId("file").onchange = () => this.#open().then(isRead => isRead && load());
    byId("source").onscroll = () => byId("gutter").scrollTop = byId("source").scrollTop;
    byId("source").oninput = () => {
      this.lines = {};
      this.draw();
    };
  }

  /** @returns {ProgramChoice} */
  program() {
    const [kind, name] = byId("kind").value.split(" ");
    return { kind, text: name ?? (kind === "binary" ? this.#binary : byId("source").value) };
  }

  /** @param {string} kind @param {string} text */
  setSource(kind, text) {
    [byId("kind").value, byId("source").value] = [kind, text];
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
    if (hasMoved && machine.line > 0) {
      this.#reveal(machine.line);
    }
    this.draw();
    byId("code-panel").querySelector(".now")?.scrollIntoView({ block: "nearest" });
  }

  draw() {
    const source = byId("source");
    byId("editor").hidden = !this.#hasSource();
    redraw(byId("gutter"), ...source.value.split("\n").map((_, index) => {
      const [line, problem] = [index + 1, this.#problems.get(index + 1)];
      const isNow = line === this.#machine?.line && line in this.lines;
      return this.#breakpointButton(this.lines[line], { problem, now: isNow }, problem,
        problem ? "! " : isNow && "▶ ", `${line}`);
    }));
    byId("gutter").scrollTop = source.scrollTop;

    const stages = this.#machine?.current?.stages ?? [];
    redraw(byId("code-panel"), ...(this.#machine?.code ?? []).flatMap(({ pc, label, text }) => {
      const stage = stages.findIndex(each => each.pc === pc);
      return [
        label && html("b", {}, `${label}:`),
        this.#breakpointButton(pc, { now: stages[2]?.pc === pc }, undefined, html("small", {}, hex(pc, 4)), text,
          stage >= 0 && html("mark", { class: `s${stage} end` }, "FDEW"[stage])),
      ];
    }));
  }

  /**
   * @param {number | undefined} pc @param {Record<string, unknown>} flags @param {string | undefined} title
   * @param {Child[]} content
   */
  #breakpointButton(pc, flags, title, ...content) {
    return html("button", {
      class: classes({ line: true, ...flags }), title: title ?? "Breakpoint", disabled: pc === undefined,
      "aria-pressed": String(pc !== undefined && this.breakpoints.has(pc)), "data-key": `pc ${pc}`,
      onclick: () => {
        if (pc !== undefined && !this.breakpoints.delete(pc)) {
          this.breakpoints.add(pc);
        }
        this.draw();
      },
    }, ...content);
  }

  #hasSource() {
    return ["assembly", "c"].includes(byId("kind").value);
  }

  /** @param {number} line */
  #reveal(line) {
    const [source, top] = [byId("source"), (line - 1) * LINE_HEIGHT];
    if (top < source.scrollTop || top > source.scrollTop + source.clientHeight - 2 * LINE_HEIGHT) {
      source.scrollTop = top - source.clientHeight / 2;
    }
  }

  /** @param {number} line */
  #select(line) {
    const source = byId("source");
    const lines = source.value.split("\n");
    const end = lines.slice(0, line).join("\n").length;
    source.focus();
    source.setSelectionRange(end - (lines[line - 1]?.length ?? 0), end);
    this.#reveal(line);
  }

  async #open() {
    const file = byId("file").files?.[0];
    byId("file").value = "";
    if (!file || file.size > MOST_FILE_BYTES) {
      this.report(file ? `The lab takes files of up to ${MOST_FILE_BYTES >> 20} MiB.` : "");
      return false;
    }
    if (/\.(c|s|asm)$/i.test(file.name)) {
      this.setSource(file.name.endsWith(".c") ? "c" : "assembly", await file.text());
    } else {
      const bytes = new Uint8Array(await file.arrayBuffer());
      this.#binary = btoa(Array.from(bytes, byte => String.fromCharCode(byte)).join(""));
      byId("kind").value = "binary";
    }
    return true;
  }
}
