import { bits, classes, hex, html } from "./dom.js";

let chosenRegister = 0;

/** @param {MachineView} machine @param {Controls} controls */
export function registers(machine, controls) {
  const digits = controls.width / 4;
  /** @param {string} name @param {number} value */
  const content = (name, value) => [html("small", {}, name), html("code", {}, hex(value, digits))];
  const before = controls.before ?? machine;
  const pending = machine.current?.wires.result?.name;
  const written = machine.current?.wires.written?.name;
  return [
    html("div", { class: "registers" },
      ...machine.registers.map((value, index) => html("button", {
        "aria-pressed": String(index === chosenRegister), "data-key": `r${index}`, title: String(value),
        class: classes({ changed: value !== before.registers[index], pending: pending === `r${index}` }),
        onclick: () => {
          chosenRegister = index;
          controls.look({});
        },
      }, ...content(`r${index}`, value))),
      ...machine.framePointers.map((value, index) => html("span",
        { class: classes({ changed: value !== before.framePointers[index] }) },
        ...content(`fp${"wxyz"[index]}`, value))),
      html("span", { class: classes({ changed: machine.status !== before.status }) },
        ...content("status", machine.status))),
    html("p", { class: "hint legend" },
      html("span", {}, html("i", { class: "changed" }), "changed by the last move"),
      written && html("span", {}, `${written} reaches the register file in this cycle`),
      pending && html("span", {}, html("i", { class: "pending" }), `${pending} is still on its way to write-back`)),
    bits(`r${chosenRegister}`, machine.registers[chosenRegister], controls.width,
      bit => controls.flip(`core.registers:register=${chosenRegister},bit=${bit}`)),
  ];
}

/** Data memory as little-endian words. @param {MachineView} machine @param {Controls} controls */
export function memory({ memory: shown }, controls) {
  /** @param {number[]} bytes @param {number} start */
  const word = (bytes, start) => bytes.slice(start, start + 4).reverse().map(value => hex(value, 2)).join("");
  return [
    html("label", {}, "Symbol or address ", html("input", {
      value: controls.viewport.memory, "data-key": "memory",
      onchange: event => controls.look({ memory: event.target.value }),
    })),
    shown
      ? html("table", { class: "memory" }, ...shown.names.map((name, row) => html("tr", {},
        html("th", {}, `0x${hex(shown.address + 16 * row)}`),
        ...[0, 4, 8, 12].map(offset => html("td", {}, word(shown.bytes, 16 * row + offset))),
        html("td", { class: "hint" }, !name.startsWith("0x") && name))))
      : html("p", { class: "hint" }, "That is neither a variable nor an address in data memory."),
  ];
}

/** The end of what the program has printed. @param {MachineView} machine */
export const output = machine => [
  html("div", { class: "console", role: "log", tabindex: 0, "data-key": "console" },
    machine.output ? html("pre", {}, machine.output) : html("p", { class: "hint" }, "No output yet.")),
];
