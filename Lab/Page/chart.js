import { classes, count, html } from "./dom.js";

const STAGES = ["fetch", "decode", "execute", "writeBack"];
const MOST_COLUMNS = 12, MOST_ROWS = 9;

/**
 * A freeze becomes one wide column that names its cause, since it would otherwise push all else off the chart.
 * @param {ChartColumn[]} columns
 */
function fold(columns) {
  /** @type {(ChartColumn & { cycles: number })[]} */
  const folded = [];
  for (const column of columns) {
    const last = folded.at(-1);
    if (column.cause && last?.cause === column.cause) {
      last.cycles++;
    } else {
      folded.push({ ...column, cycles: 1 });
    }
  }
  let room = MOST_COLUMNS;
  return folded.reverse().filter(column => (room -= column.cause ? 2.6 : 1) >= 0).reverse();
}

/** @param {ChartCell | undefined} cell @param {ChartColumn} column */
function chartCell(cell, column) {
  if (!cell) {
    return html("td");
  }
  const stage = STAGES.indexOf(cell.stage);
  const forwarded = cell.forwarded === null ? null : `r${cell.forwarded} is forwarded`;
  return html("td", {
    class: classes({ [`s${stage}`]: true, bubble: cell.bubble, frozen: column.cause }),
    title: column.cause ?? cell.bubble ?? forwarded,
  }, cell.bubble ? "○" : "FDEW"[stage], column.cause && " held", forwarded && html("b", {}, "↓"));
}

/** Instructions by cycles, up to the one that is shown. @param {MachineView} machine */
export function chart({ chart: { columns, rows } }) {
  if (columns.length === 0) {
    return [html("p", { class: "hint" }, "Step a cycle to begin the chart.")];
  }
  const visible = rows.slice(-MOST_ROWS);
  const shown = fold(columns.filter(column => column.cycle >= visible[0].cells[0].cycle));
  const isLate = columns.some(column => column.cycle >= 1000);
  const heads = shown.map(column => column.cause
    ? html("th", { class: "cause", title: `From cycle ${count(column.cycle)}` }, `${column.cycles} × ${column.cause}`)
    : html("th", {}, html("span", { class: classes({ upright: isLate }) }, count(column.cycle))));
  const causes = new Set(visible.flatMap(row => row.cells.map(cell => cell.bubble)).filter(Boolean));
  return [
    html("table", { class: "chart" },
      html("tr", {}, html("td"), ...heads),
      ...visible.filter(row => row.cells.some(cell => cell.cycle >= shown[0].cycle)).map(row => html("tr", {},
        html("th", { scope: "row", title: row.text, class: classes({ discarded: row.cells.at(-1)?.bubble }) },
          row.text),
        ...shown.map(column => chartCell(row.cells.find(cell => cell.cycle === column.cycle), column))))),
    html("p", { class: "hint legend" }, html("span", {}, "↓ takes a forwarded value"),
      ...[...causes].map(cause => html("span", {}, `○ ${cause}`))),
  ];
}
