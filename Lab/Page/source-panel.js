import { byId, html } from "./dom.js";
import { makeLink, toBase64 } from "./link.js";
import { MOST_FILE_BYTES, MOST_SOURCE_LENGTH, hasSource } from "./work.js";

const NO_C = "This site cannot compile C. Use 'spear2 lab' on your own computer, or open an ELF file from 'spear2 cc'.";

/** The controls around the editor: the kind of program, its input, and the ways to open, save and share it. */
export class SourcePanel {
  #lab;
  #workspace;
  #catalog;

  /** @param {import("./lab.js").Lab} lab @param {Catalog} catalog @param {() => void} reopen */
  constructor(lab, catalog, reopen) {
    const workspace = lab.workspace;
    this.#lab = lab;
    this.#workspace = workspace;
    this.#catalog = catalog;
    byId("kind").append(
      html("option", { value: "assembly" }, "Assembly"),
      html("option", { value: "c" }, catalog.compilesC ? "C" : "C (needs spear2 lab)"),
      html("option", { value: "binary", hidden: true }, "Opened file"),
      html("optgroup", { label: "Bundled" }, ...catalog.programs.map(
        ({ name, summary }) => html("option", { value: `bundled ${name}`, title: summary }, name))));
    byId("optimisation").append(...catalog.optimisations.map(level => html("option", {}, level)));

    byId("kind").onchange = () => {
      const [kind, name] = byId("kind").value.split(" ");
      if (name) {
        this.#leaveLesson({ kind, file: name });
        reopen();
      } else {
        workspace.edit({ kind, file: "" });
      }
    };
    byId("optimisation").onchange = () => workspace.edit({ optimisation: byId("optimisation").value });
    byId("input").oninput = () => workspace.edit({ input: byId("input").value }, true);
    byId("arguments").oninput = () => workspace.edit({ args: byId("arguments").value }, true);
    byId("build").onclick = () => lab.load();
    byId("open").onclick = () => byId("file").click();
    byId("file").onchange = () => lab.enqueue(() => this.#open().then(reopen));
    byId("save").onclick = () => this.save();
    byId("link").onclick = () => this.#share().catch(error => lab.editor.report(error.message));
    byId("link-close").onclick = () => byId("link-close").closest("dialog")?.close();
    workspace.listeners.push(() => this.#draw());
    addEventListener("beforeunload", event => workspace.isSaved || event.preventDefault());
  }

  save() {
    if (byId("source").value) {
      const link = document.createElement("a");
      const lesson = /([^/]+)\.toml$/.exec(this.#workspace.work.lesson)?.[1];
      const extension = this.#workspace.work.kind === "c" ? "c" : "s";
      link.download = this.#lab.bundledFile ?? `${lesson ?? "program"}.${extension}`;
      link.href = URL.createObjectURL(new Blob([byId("source").value]));
      link.click();
      URL.revokeObjectURL(link.href);
    }
  }

  #draw() {
    const { work, canUndo, canRedo, isSaved } = this.#workspace;
    byId("kind").value = work.kind === "bundled" ? `bundled ${work.file}` : work.kind;
    byId("optimisation").hidden = work.kind !== "c";
    byId("arguments").hidden = work.kind === "assembly" && !work.args;
    byId("editor").hidden = work.kind === "binary";
    byId("save").disabled = work.kind === "binary";
    byId("undo").disabled = !canUndo;
    byId("redo").disabled = !canRedo;
    byId("saved").value = isSaved ? "Kept in this browser" : "NOT kept: use Save";
    byId("saved").classList.toggle("warning", !isSaved);
    byId("source-note").textContent = work.kind === "binary" ? "An opened file has no source here; see Code."
      : work.kind === "bundled" ? "The source of a bundled program can only be read."
      : work.kind === "c" && !this.#catalog.compilesC ? NO_C
      : "";
    for (const [id, value] of [["optimisation", work.optimisation], ["input", work.input], ["arguments", work.args]]) {
      if (byId(id).value !== value) {
        byId(id).value = value;
      }
    }
  }

  /** A program without source answers no exercise, whose draft must stay as it is. @param {Partial<Work>} change */
  #leaveLesson(change) {
    const views = this.#workspace.place.views;
    this.#workspace.edit({ ...change, lesson: "", isFromLink: false, args: "" });
    this.#workspace.note({ cycle: 0, flips: [], views });
  }

  async #open() {
    const file = byId("file").files?.[0];
    byId("file").value = "";
    if (!file) {
      return;
    }
    const isSource = /\.(c|s|asm)$/i.test(file.name);
    if (file.size > (isSource ? MOST_SOURCE_LENGTH : MOST_FILE_BYTES)) {
      throw new Error(`The lab takes source of up to ${MOST_SOURCE_LENGTH >> 10} KiB, and other files of up to `
        + `${MOST_FILE_BYTES >> 20} MiB.`);
    }
    if (isSource) {
      const text = (await file.text()).replace(/\r\n?/g, "\n");
      this.#workspace.edit({ kind: /\.c$/i.test(file.name) ? "c" : "assembly", text, file: "" });
      this.#workspace.note({ cycle: 0, flips: [] });
    } else {
      this.#leaveLesson({ kind: "binary", file: toBase64(new Uint8Array(await file.arrayBuffer())) });
    }
  }

  async #share() {
    const { work, place } = this.#workspace;
    const link = await makeLink(work, this.#lab.isEdited ? { ...place, cycle: 0, flips: [] } : place);
    const isCopied = await navigator.clipboard?.writeText(link).then(() => true, () => false);
    const isLocal = ["127.0.0.1", "localhost"].includes(location.hostname);
    byId("link-note").textContent = `${isCopied ? "Copied. " : ""}This link holds the `
      + `${hasSource(work) ? "source" : "program"}, the machines and the cycle.`
      + (isLocal ? " Its address is on this computer; the part from the # on opens in any other lab." : "");
    byId("link-text").value = link;
    byId("link-text").closest("dialog")?.showModal();
    byId("link-text").select();
  }
}
