import { classes, html, redraw } from "./dom.js";

/** The lab has parsed the Markdown, and allows only harmless elements. @param {Markdown[]} nodes @returns {Child[]} */
export const markdown = nodes => nodes.map(node => typeof node === "string" ? node
  : html(node.tag, node.link ? { href: node.link, target: "_blank", rel: "noreferrer" } : {},
    ...markdown(node.children)));

/** Case, spaces and the way in which a number is written do not count. @param {string} answer */
function plain(answer) {
  const text = answer.trim().toLowerCase().replace(/\s+/g, " ");
  const number = Number(text.replace(/,(?=\d{3}\b)/g, ""));
  return text === "" || Number.isNaN(number) ? text : number;
}

/** @param {Question} question @param {number} index */
export function questionBox({ text, answer, choices, explanation }, index) {
  const verdict = html("div", { class: "verdict", role: "status" });
  /** @param {string} given */
  const judge = given => {
    const isRight = plain(given) === plain(answer);
    verdict.className = classes({ verdict: true, passed: isRight, failed: !isRight });
    redraw(verdict, html("b", {}, isRight ? "✓ Right." : "✗ Not yet."), ...isRight ? markdown(explanation) : []);
  };
  const field = document.createElement("input");
  field.ariaLabel = `Answer to question ${index + 1}`;
  field.onkeydown = event => event.key === "Enter" && judge(field.value) || true;
  return html("div", { class: "question" }, ...markdown(text),
    html("div", { class: "bar" }, ...choices.length > 0
      ? choices.map(choice => html("button", { onclick: () => judge(choice) }, choice))
      : [field, html("button", { onclick: () => judge(field.value) }, "Answer")]),
    verdict);
}

/** @param {Exercise} exercise @param {Grade | null} grade Null until the program as it is now has been checked. */
export function checkList({ checks }, grade) {
  const most = checks.reduce((sum, check) => sum + check.points, 0);
  return [
    html("ul", { class: "checks" }, ...checks.map((check, index) => {
      const result = grade?.checks[index];
      return html("li", { class: classes({ passed: result?.passed, failed: result?.passed === false }) },
        html("b", {}, result ? result.passed ? "✓ " : "✗ " : "○ "), check.name,
        result?.detail && result.detail !== grade?.error && html("small", {}, ` – ${result.detail}`));
    })),
    grade?.error && html("p", { class: "verdict failed" }, grade.error),
    grade && html("p", { id: "points" }, html("b", {}, `${+grade.points.toFixed(2)} of ${+most.toFixed(2)} points`)),
  ];
}
