import { byId, html, redraw, toggle } from "./dom.js";
import { Lab } from "./lab.js";
import { LESSONS } from "./lessons.js";
import { VIEWS } from "./machines.js";
import { call } from "./server.js";

const lab = new Lab(await call("catalog"));

// Where the lesson's latest step ended. The next one starts there, wherever the user has gone since.
let lessonCycle = 0;

/** What each key does. @type {Map<string, () => void>} */
const keys = new Map([["Escape", () => lab.stop()], ["g", () => byId("cycle").select()], ["t", switchTheme]]);

/** @param {string} label @param {string} title @param {string} key @param {() => void} onclick */
function command(label, title, key, onclick) {
  keys.set(key, onclick);
  const hint = key.replace("ArrowLeft", "←").replace("ArrowRight", "→").replace(/^[A-Z]$/, "Shift+$&");
  return html("button", { title: `${title} (${hint})`, "aria-label": title, onclick }, label);
}

/** @param {string} name @param {Motion} motion @param {string} key */
const search = (name, motion, key) => html("div", { class: "group" },
  command("◀", `Previous ${name}`, key.toUpperCase(), () => lab.move({ motion, back: true })),
  command(`${name[0].toUpperCase()}${name.slice(1)} ▶`, `Next ${name}`, key, () => lab.move({ motion })));

/** @param {number} cycles */
const step = cycles => () => lab.move(cycle => ({ motion: "seek", cycle: Math.max(cycle + cycles, 0) }));

/** @param {number} cycle */
function goTo(cycle) {
  lab.stop();
  lab.move({ motion: "seek", cycle: Math.min(Math.max(Math.round(cycle), 0), Number.MAX_SAFE_INTEGER) });
}

function switchTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

/** @param {string} view */
function toggleView(view) {
  if (!lab.views.delete(view)) {
    lab.views.add(view);
  }
  drawViews();
  lab.draw();
}

function drawViews() {
  redraw(byId("views"), ...Object.keys(VIEWS).map(
    (view, index) => toggle(view, lab.views.has(view), () => toggleView(view), `Show or hide (${index + 1})`)));
}

/** @param {string} shown */
function showPanel(shown) {
  redraw(byId("tabs"), ...["Source", "Code", "Machine"].map(name => {
    byId(`${name.toLowerCase()}-panel`).hidden = name !== shown;
    return toggle(name, name === shown, () => showPanel(name));
  }));
}

/** @param {Lesson} lesson @param {number} index */
function showStep(lesson, index) {
  const isLast = index === lesson.steps.length - 1;
  lab.move(() => ({ motion: "seek", cycle: index === 0 ? 0 : lessonCycle }));
  lesson.steps[index].moves.forEach(move => lab.move(move));
  lab.move(cycle => {
    lessonCycle = cycle;
    return { motion: "stay" };
  });
  const next = () => isLast ? openLesson((LESSONS.indexOf(lesson) + 1) % LESSONS.length) : showStep(lesson, index + 1);
  keys.set("n", next);
  redraw(byId("lesson"),
    html("p", {}, lesson.steps[index].text),
    html("div", { class: "bar" },
      html("small", {}, `Step ${index + 1} of ${lesson.steps.length}`),
      html("button", { class: "end", onclick: () => openLesson(LESSONS.indexOf(lesson)) }, "Restart"),
      html("button", { class: "primary", title: "(n)", "data-key": "next", onclick: next },
        isLast ? "Next lesson" : "Next step")));
}

/** @param {number} index Outside the lessons, it only closes the current one. */
function openLesson(index) {
  const lesson = LESSONS[index];
  byId("lessons").value = String(index);
  if (!lesson) {
    keys.delete("n");
    redraw(byId("lesson"));
    return;
  }
  [lab.form.machines, lab.views, lab.viewport.cache] = [structuredClone(lesson.machines), new Set(lesson.views), "l1d"];
  drawViews();
  lab.load(async () => lab.editor.setSource("assembly", await (await fetch(lesson.file)).text()));
  showStep(lesson, 0);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  const isTyping = target.matches("input:not([type=range]), textarea, select");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    lab.load();
  } else if (event.key === "Escape") {
    target.blur();
  } else if (isTyping || event.ctrlKey || event.metaKey || event.altKey) {
    return;
  }
  if (keys.has(event.key) && !(event.repeat && lab.isBusy)) {
    event.preventDefault();
    keys.get(event.key)?.();
  }
}

byId("transport").append(
  command("Reset", "Back to the reset", "Home", () => goTo(0)),
  html("div", { class: "group" },
    command("◀", "Previous cycle", "ArrowLeft", step(-1)), command("Cycle ▶", "Next cycle", "ArrowRight", step(1))),
  search("instruction", "instruction", "i"),
  search("miss", "miss", "m"),
  search("write-back", "writeBack", "w"),
  search("breakpoint", "breakpoint", "b"),
  command("End", "Run to the end", "End", () => goTo(Infinity)),
  command("Stop", "Stop running", "Escape", () => lab.stop()));
Object.keys(VIEWS).forEach((view, index) => keys.set(`${index + 1}`, () => toggleView(view)));
byId("lessons").append(
  ...LESSONS.map((lesson, index) => html("option", { value: index }, `${index + 1}. ${lesson.title}`)),
  html("option", { value: -1 }, "No lesson"));
byId("lessons").onchange = () => {
  openLesson(Number(byId("lessons").value));
  byId("lessons").blur();
};
byId("kind").addEventListener("change", () => {
  openLesson(-1);
  showPanel(lab.editor.program().kind === "bundled" ? "Code" : "Source");
  byId("kind").blur();
});
byId("file").addEventListener("change", () => openLesson(-1));
byId("theme").onclick = switchTheme;
byId("cycle").onchange = () => goTo(Number(byId("cycle").value));
byId("timeline").onchange = () => goTo(Number(byId("timeline").value));
byId("timeline").oninput = () => lab.isBusy || goTo(Number(byId("timeline").value));
document.addEventListener("keydown", onKey);
showPanel("Source");
openLesson(0);
