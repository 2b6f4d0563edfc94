import { byId, html, redraw } from "./dom.js";
import { call } from "./server.js";

/** @type {Promise<Reference> | null} */
let asked = null;

/** @param {ReferenceEntry} entry */
const instruction = ({ form, effect, encoding, example, word }) => html("div", { class: "entry" },
  html("code", {}, html("b", {}, form)), html("code", { class: "hint" }, encoding),
  html("span", {}, effect), html("code", { class: "hint" }, example, word && ` → ${word}`));

/** @param {Translation} row */
const translation = ({ theirs, ours, note }) => html("div", { class: "entry foreign" },
  html("code", {}, theirs), html("pre", {}, html("b", {}, ours.join("\n"))), note && html("small", {}, note));

/** Draws the instruction reference, as far as it matches the filter. */
export async function showReference() {
  asked ??= call("reference").catch(error => {
    asked = null;
    throw error;
  });
  const { legend, instructions, translations } = await asked;
  const wanted = byId("reference-filter").value.trim().toLowerCase();
  /** @param {string[]} texts */
  const matches = (...texts) => texts.join(" ").toLowerCase().includes(wanted);
  const own = instructions.filter(entry => matches(entry.form, entry.effect, entry.group));
  const foreign = translations.filter(row => matches(row.names, row.theirs, row.note));
  redraw(byId("reference"),
    !wanted && html("p", { class: "hint" }, legend),
    foreign.length > 0 && html("details", { open: wanted !== "" },
      html("summary", {}, "If you know RISC-V or MIPS"), ...foreign.map(translation)),
    ...own.flatMap((entry, index) =>
      [entry.group !== own[index - 1]?.group && html("h2", {}, entry.group), instruction(entry)]),
    own.length + foreign.length === 0 && html("p", { class: "hint" }, "No instruction matches."));
}
