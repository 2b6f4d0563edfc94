import { byId, html, redraw } from "./dom.js";
import { call } from "./server.js";
import { checkList, markdown, questionBox } from "./task.js";
import { blankWork, programOf, startPlace } from "./work.js";
import { LINK_SLOT, Workspace } from "./workspace.js";

const NO_LESSON = "-1";

/** The list of lessons, and the card that leads through the current one: its steps, and then its task. */
export class Course {
  #lab;
  #workspace;
  #lessons;
  #opened;

  /** The latest marks, and the program that got them. @type {{ grade: Grade, program: string } | null} */
  #checked = null;

  /** @param {import("./lab.js").Lab} lab @param {Lesson[]} lessons @param {() => void} opened */
  constructor(lab, lessons, opened) {
    this.#lab = lab;
    this.#workspace = lab.workspace;
    this.#lessons = lessons;
    this.#opened = opened;
    byId("lessons").append(
      ...lessons.map(({ name, exercise }, index) =>
        html("option", { value: index }, `${index + 1}. ${exercise?.title ?? name}`)),
      html("option", { value: NO_LESSON }, "No lesson"),
      html("option", { value: LINK_SLOT, id: "link-option" }, "From a link"));
    byId("lessons").onchange = () => {
      const value = byId("lessons").value;
      this.open(value === LINK_SLOT ? value : lessons[Number(value)]?.name ?? "");
    };
    this.#workspace.listeners.push(() => this.#drawState());
  }

  get #lesson() {
    return this.#lessons.find(lesson => lesson.name === this.#workspace.work.lesson);
  }

  /** The task is the page after the last step. */
  get #pages() {
    const exercise = this.#lesson?.exercise;
    const hasTask = exercise && exercise.text.length + exercise.questions.length + exercise.checks.length > 0;
    return (exercise?.steps.length ?? 0) + (hasTask ? 1 : 0);
  }

  get #page() {
    return Math.min(this.#workspace.place.step, this.#pages - 1);
  }

  /** Returns to where the student left a lesson, their own program, or a link. @param {string | null} slot */
  open(slot) {
    const isKnown = slot === "" || (slot !== null && Workspace.draftOf(slot) !== null);
    const lesson = this.#lessons.find(each => each.name === slot) ?? (isKnown ? undefined : this.#lessons[0]);
    const fresh = lesson?.work ?? (slot ? Workspace.draftOf(slot) : null) ?? blankWork();
    const start = lesson?.start ?? startPlace();
    this.#workspace.open(fresh, start);
    this.#lab.viewport.cache = "l1d";
    const isNew = this.#workspace.place === start;
    this.resume();
    if (isNew && lesson?.exercise?.steps[0]?.moves.length) {
      this.#turnTo(0);
    }
  }

  /** Shows the workspace, after something other than typing has changed it. */
  resume() {
    this.#checked = null;
    this.#opened();
    this.#draw();
    this.#lab.resume(this.#workspace.place);
  }

  next() {
    if (this.#page + 1 < this.#pages) {
      this.#turnTo(this.#page + 1);
    } else if (this.#lesson) {
      this.open(this.#lessons[(this.#lessons.indexOf(this.#lesson) + 1) % this.#lessons.length].name);
    }
  }

  /** A step holds wherever the student has gone since the last one, as all are replayed. @param {number} page */
  #turnTo(page) {
    const steps = this.#lesson?.exercise?.steps ?? [];
    this.#workspace.note({ step: page });
    this.#draw();
    if (page < steps.length) {
      this.#lab.viewport.cache = "l1d";
      this.#lab.replay(steps.slice(0, page + 1).flatMap(step => step.moves));
    }
  }

  /** @param {Lesson} lesson */
  #startOver(lesson) {
    this.#workspace.edit({ ...lesson.work, isFromLink: this.#workspace.work.isFromLink });
    this.#workspace.note(lesson.start);
    this.resume();
    this.#turnTo(0);
  }

  /** @param {Lesson} lesson */
  #check(lesson) {
    this.#lab.stop();
    this.#lab.enqueue(async () => {
      const program = programOf(this.#workspace.work);
      redraw(byId("checks"), html("p", {}, "Checking…"));
      try {
        const grade = await call("check", { exercise: { name: lesson.name, text: lesson.file }, program });
        this.#checked = lesson === this.#lesson ? { grade, program: JSON.stringify(program) } : null;
      } finally {
        this.#drawState();
        byId("checks")?.scrollIntoView({ block: "nearest" });
      }
    });
    if (this.#lab.isEdited) {
      this.#lab.load();
    }
  }

  #draw() {
    const lesson = this.#lesson;
    const exercise = lesson?.exercise;
    const step = exercise?.steps[this.#page];
    if (!lesson || !exercise) {
      redraw(byId("lesson"), lesson && html("p", { class: "verdict failed" }, lesson.error));
      this.#drawState();
      return;
    }
    /** @param {string} label @param {() => void} onclick @param {import("./dom.js").Attributes} attributes */
    const button = (label, onclick, attributes = {}) =>
      html("button", { "data-key": label, onclick, ...attributes }, label);
    const isLast = this.#page + 1 >= this.#pages;
    const canCheck = !step && exercise.checks.length > 0;
    redraw(byId("lesson"),
      html("div",
        { id: "lesson-text", role: "region", "aria-label": "Lesson text", "aria-live": "polite", tabindex: 0 },
        ...markdown(step?.text ?? exercise.text),
        step && html("p", { id: "changed-note", class: "hint" },
          "You have changed the program or a machine, so the figures may differ from this text."),
        ...step ? [] : exercise.questions.map(questionBox),
        canCheck && html("div", { id: "checks" })),
      html("div", { class: "bar" },
        html("small", {}, step ? `Step ${this.#page + 1} of ${exercise.steps.length}` : "Task"),
        html("div", { class: "group end" },
          button("Start over", () => this.#startOver(lesson), { title: "Undo brings your version back" }),
          this.#page > 0 && button("Back", () => this.#turnTo(this.#page - 1))),
        canCheck && button("Check", () => this.#check(lesson),
          { class: "primary", title: "Runs your program on the exercise's own machine" }),
        button(isLast ? "Next lesson" : exercise.steps[this.#page + 1] ? "Next step" : "Task", () => this.next(),
          { class: step && "primary", title: "(n)", "data-key": "next" })));
    this.#drawState();
  }

  /** The parts that typing can change. */
  #drawState() {
    const work = this.#workspace.work;
    const lesson = this.#lesson;
    byId("link-option").hidden = !work.isFromLink && !Workspace.draftOf(LINK_SLOT);
    byId("lessons").value = work.isFromLink ? LINK_SLOT : lesson ? `${this.#lessons.indexOf(lesson)}` : NO_LESSON;
    if (lesson && byId("changed-note")) {
      byId("changed-note").hidden = work.text === lesson.work.text
        && JSON.stringify(work.machines) === JSON.stringify(lesson.work.machines);
    }
    if (lesson?.exercise && byId("checks")) {
      const isCurrent = this.#checked?.program === JSON.stringify(programOf(work));
      redraw(byId("checks"), ...checkList(lesson.exercise, isCurrent ? this.#checked?.grade ?? null : null));
    }
  }
}
