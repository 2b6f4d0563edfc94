import { Course } from "./course.js";
import { byId, html, redraw, toggle } from "./dom.js";
import { addHandle } from "./handles.js";
import { Lab } from "./lab.js";
import { readLessons } from "./lessons.js";
import { isLink, readLink } from "./link.js";
import { VIEWS } from "./machines.js";
import { showReference } from "./reference.js";
import { call } from "./server.js";
import { SourcePanel } from "./source-panel.js";
import { keep, recall } from "./storage.js";
import { addTransport } from "./transport.js";
import { Workspace } from "./workspace.js";

document.documentElement.style.colorScheme = recall("theme", String) ?? "";
addHandle("width", byId("side"));
addHandle("height", byId("lesson-card"));

const [catalog, lessons] = await Promise.all([call("catalog"), readLessons()]).catch(error => {
  redraw(byId("machines"), html("p", { class: "card" }, error.message));
  throw error;
});
const workspace = new Workspace();
const lab = new Lab(catalog, workspace);
const course = new Course(lab, lessons, drawViews);
const sourcePanel = new SourcePanel(lab, catalog, () => course.resume());

/** What each key does. @type {Map<string, () => void>} */
const keys = new Map([["t", switchTheme], ["n", () => course.next()], ["e", goToEditor]]);

/** What each key does with Ctrl, also while typing. @type {Map<string, (event: KeyboardEvent) => void>} */
const controlKeys = new Map(Object.entries({
  enter: () => void lab.load(),
  s: () => sourcePanel.save(),
  z: (/** @type {KeyboardEvent} */ event) => travel(event.shiftKey ? "redo" : "undo"),
  y: () => travel("redo"),
}));

function switchTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
  keep("theme", style.colorScheme);
}

/** @param {string} view */
function toggleView(view) {
  const views = workspace.place.views;
  workspace.note({ views: views.includes(view) ? views.filter(each => each !== view) : [...views, view] });
  drawViews();
  lab.look({});
}

function drawViews() {
  redraw(byId("views"), ...Object.keys(VIEWS).map((view, index) =>
    toggle(view, workspace.place.views.includes(view), () => toggleView(view), `Show or hide (${index + 1})`)));
}

/** @param {string} shown */
function showPanel(shown) {
  redraw(byId("tabs"), ...["Source", "Code", "Machine", "Reference"].map(name => {
    byId(`${name.toLowerCase()}-panel`).hidden = name !== shown;
    return toggle(name, name === shown, () => showPanel(name));
  }));
  lab.editor.draw();
  if (shown === "Reference") {
    lab.enqueue(showReference);
  }
}

function goToEditor() {
  showPanel("Source");
  byId("source").focus();
}

/** What is only typed is not loaded, as it may be half a line. @param {"undo" | "redo"} direction */
function travel(direction) {
  const setting = () => JSON.stringify({ ...workspace.work, text: "", input: "", args: "" });
  const before = setting();
  workspace[direction]();
  if (setting() !== before) {
    course.resume();
  }
}

/** Opens the link in the address, or else the work of last time. */
async function start() {
  const hash = location.hash;
  if (!isLink(hash)) {
    course.open(Workspace.lastSlot());
    return;
  }

  // A reload must bring back what the student has made of the link, not the link again.
  history.replaceState(null, "", location.pathname + location.search);
  try {
    const { work, place } = await readLink(hash);
    workspace.edit(work);
    workspace.note(place);
    course.resume();
  } catch (error) {
    course.open(Workspace.lastSlot());
    lab.enqueue(() => Promise.reject(error));
  }
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  const isTyping = target.matches("input:not([type=range]), textarea, select");
  if (target.closest("dialog") || event.altKey) {
    return;
  }
  if (event.ctrlKey || event.metaKey) {
    // Fields that are no part of the work keep the browser's own undo.
    const isOwnUndo = /^[zy]$/i.test(event.key) && isTyping && target.matches("input:not(#arguments)");
    const action = isOwnUndo ? undefined : controlKeys.get(event.key.toLowerCase());
    if (action) {
      event.preventDefault();
      action(event);
    }
    return;
  }
  if (event.key === "Escape") {
    target.blur();
  } else if (isTyping) {
    return;
  }
  if (keys.has(event.key) && !(event.repeat && lab.isBusy)) {
    event.preventDefault();
    keys.get(event.key)?.();
  }
}

/**
 * After a choice with the mouse, keys should move the run. With the keyboard, they go on choosing.
 * @param {string} id
 */
function releaseAfterClick(id) {
  let wasClicked = false;
  byId(id).addEventListener("pointerdown", () => wasClicked = true);
  byId(id).addEventListener("keydown", () => wasClicked = false);
  byId(id).addEventListener("change", () => wasClicked && byId(id).blur());
}

addTransport(lab, keys);
Object.keys(VIEWS).forEach((view, index) => keys.set(`${index + 1}`, () => toggleView(view)));
["lessons", "kind", "speed", "optimisation"].forEach(releaseAfterClick);
byId("theme").onclick = switchTheme;
byId("skip").onclick = goToEditor;
byId("undo").onclick = () => travel("undo");
byId("redo").onclick = () => travel("redo");
byId("reference-filter").oninput = () => lab.enqueue(showReference);
document.addEventListener("keydown", onKey);
addEventListener("hashchange", () => {
  if (isLink(location.hash)) {
    lab.stop();
    lab.enqueue(start);
  }
});
showPanel("Source");
lab.enqueue(start);
