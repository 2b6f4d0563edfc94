// The lessons are files in the folder "exercises" beside the page, and its index.txt lists them.

import { call } from "./server.js";
import { blankWork, startPlace } from "./work.js";

/** Only ever asks for a file below that folder. @param {string} path */
async function read(path) {
  const parts = path.split("/");
  if (parts.includes("..") || parts.includes("")) {
    throw new Error(`${path}: name a file within the folder 'exercises'.`);
  }
  const response = await fetch(`exercises/${parts.map(encodeURIComponent).join("/")}`, { cache: "no-cache" });
  if (!response.ok) {
    throw new Error(`exercises/${path}: the server has no such file.`);
  }
  return (await response.text()).replace(/\r\n?/g, "\n");
}

/** One that is broken stays in the list with its error, so that its author sees it. @param {string} name */
async function readLesson(name) {
  /** @type {Lesson} */
  const lesson = {
    name, file: "", exercise: null, error: "", work: { ...blankWork(), lesson: name }, start: startPlace(),
  };
  try {
    lesson.file = await read(name);

    /** @type {Exercise} */
    const exercise = await call("exercise", { name, text: lesson.file });
    const { starter, machines, optimisation, input, views } = exercise;
    lesson.work = {
      ...lesson.work, machines, optimisation, input, args: exercise.arguments,
      kind: /\.c$/i.test(starter ?? "") ? "c" : "assembly",
      text: starter ? await read(name.replace(/[^/]*$/, () => starter)) : lesson.work.text,
    };
    lesson.start.views = views.length > 0 ? views : lesson.start.views;
    lesson.exercise = exercise;
  } catch (error) {
    lesson.error = error instanceof Error ? error.message : String(error);
  }
  return lesson;
}

/** Without an index, the lab has no lessons. */
export async function readLessons() {
  const lines = (await read("index.txt").catch(() => "")).split("\n").map(line => line.trim());
  return Promise.all(lines.filter(line => line && !line.startsWith("#")).map(readLesson));
}
