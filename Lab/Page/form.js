import { html, redraw, toggle } from "./dom.js";

const NEW_CACHE = {
  l1d: ["size=1KiB", "line=16"],
  l1i: ["size=512", "line=8"],
  l2: ["size=16KiB", "line=32"],
  l1: ["size=1KiB", "line=16"],
  l3: ["size=128KiB", "line=32"],
};

// What a first course uses. All else appears with "All keys".
const COURSE_PRESETS = /^(spear2-(internal|external|direct|two-way|full)|leon2|powerpc-603e)$/;
const COURSE_CACHES = ["l1d", "l1i", "l2"];
const COURSE_KEYS = ["size", "line", "ways", "replacement", "write", "prefetch", "hit-latency", "kind", "latency"];
const COURSE_MECHANISMS = ["lru", "fifo", "random", "none", "always", "miss", "tagged", "stride"];

const UNIFIED_HELP = "One cache for instructions and data, in place of l1i and l1d.";

/** The form for the machines. The catalog lists the keys and mechanisms. */
export class MachineForm {
  /** @type {MachineChoice[]} */
  #machines = [];

  /** The values in force, by key, for each machine. @type {Record<string, string>[]} */
  values = [];

  #edited = 0;
  #showsAll = false;
  #open = new Set(["l1d"]);
  #panel;
  #catalog;
  #changed;

  /** @param {HTMLElement} panel @param {Catalog} catalog @param {(machines: MachineChoice[]) => void} changed */
  constructor(panel, catalog, changed) {
    this.#panel = panel;
    this.#catalog = catalog;
    this.#changed = () => changed(structuredClone(this.#machines));
  }

  /** @param {MachineChoice[]} machines */
  show(machines) {
    this.#machines = structuredClone(machines);
    this.#draw();
  }

  #draw() {
    this.#edited = Math.min(this.#edited, this.#machines.length - 1);
    const machine = this.#machines[this.#edited];
    const catalog = this.#catalog;
    const presets = catalog.presets
      .filter(({ name }) => this.#showsAll || COURSE_PRESETS.test(name) || name === machine.preset);
    const caches = Object.entries(NEW_CACHE)
      .filter(([name]) => this.#showsAll || COURSE_CACHES.includes(name) || this.#valueOf(name) === "on");
    redraw(this.#panel,
      html("div", { class: "bar" },
        html("div", { class: "group" }, ...this.#machines.map((_, index) =>
          toggle(`Edit ${"AB"[index]}`, index === this.#edited, () => {
            this.#edited = index;
            this.#draw();
          }))),
        toggle("Compare two", this.#machines.length > 1, () => {
          this.#machines = this.#machines.length > 1 ? [this.#machines[0]] : [machine, structuredClone(machine)];
          this.#edited = 1;
          this.#changed();
        }),
        toggle("All keys", this.#showsAll, () => {
          this.#showsAll = !this.#showsAll;
          this.#draw();
        }, "Every preset, key and mechanism, also those from research papers")),
      this.#row("preset", catalog.presets.find(each => each.name === machine.preset)?.summary ?? "", html("select", {
        "data-key": "preset",
        onchange: event => {
          this.#machines[this.#edited] = { preset: event.target.value, settings: [] };
          this.#changed();
        },
      }, ...presets.map(({ name }) => html("option", { selected: name === machine.preset }, name)))),
      html("div", { class: "chips" }, ...machine.settings.map(setting => html("button", {
        title: "Take this change back",
        onclick: () => {
          machine.settings = machine.settings.filter(each => each !== setting);
          this.#changed();
        },
      }, `${setting} ×`))),
      ...caches.map(([name, defaults]) => this.#section(name,
        this.#switch(name, "present", name === "l1" ? UNIFIED_HELP : "Whether the machine has this cache.", defaults),
        ...this.#valueOf(name) === "on" ? this.#fields(`${name}.`, catalog.cache) : [])),
      this.#section("memory", ...this.#fields("memory.", catalog.memory)),
      this.#showsAll && this.#section("energy",
        this.#switch("energy", "measured", "Whether time and energy are measured."),
        ...this.#valueOf("energy") === "on" ? this.#fields("energy.", catalog.energy) : []),
      this.#showsAll
        && this.#section("core", ...this.#fields("", catalog.general), ...this.#fields("core.", catalog.core)));
  }

  /** A refused change stays in view, so that a second one can make it right. @param {string} key */
  #valueOf(key) {
    const own = this.#machines[this.#edited].settings.findLast(each => each.startsWith(`${key}=`));
    return own?.slice(key.length + 1) ?? this.values[this.#edited]?.[key] ?? "";
  }

  /** Replaces all that was set at a key and below it. @param {string} key @param {string[]} settings */
  #set(key, settings) {
    const machine = this.#machines[this.#edited];
    const others = machine.settings.filter(each => !each.startsWith(`${key}=`) && !each.startsWith(`${key}.`));
    machine.settings = [...others, ...settings];
    this.#changed();
  }

  /** @param {string} name @param {Child[]} content */
  #section(name, ...content) {
    return html("details", {
      open: this.#open.has(name), ontoggle: event => this.#open[event.target.open ? "add" : "delete"](name),
    }, html("summary", {}, name), ...content);
  }

  /** @param {string} name @param {string} title @param {HTMLElement} control */
  #row(name, title, control) {
    return html("label", { class: "field", title }, html("span", {}, name), control);
  }

  /** @param {string} key @param {string} name @param {string} title @param {string[]} defaults */
  #switch(key, name, title, defaults = []) {
    const on = defaults.length > 0 ? defaults.map(each => `${key}.${each}`) : [`${key}=on`];
    return this.#row(name, title, html("input", {
      type: "checkbox", checked: this.#valueOf(key) === "on", "data-key": key,
      onchange: event => this.#set(key, event.target.checked ? on : [`${key}=off`]),
    }));
  }

  /** @param {string} prefix @param {FormKey} field @param {string[]} choices */
  #field(prefix, { name, summary }, choices) {
    const [key, value] = [prefix + name, this.#valueOf(prefix + name)];
    const words = choices.length === 0 && ["true", "false"].includes(value) ? ["true", "false"] : choices;
    /** @param {{ target: HTMLInputElement }} event */
    const onchange = ({ target }) => this.#set(key, target.value.trim() ? [`${key}=${target.value.trim()}`] : []);
    return this.#row(name, summary, words.length === 0
      ? html("input", { value, placeholder: "default", "data-key": key, onchange })
      : html("select", { "data-key": key, onchange }, html("option", { value: "" }, "default"),
        ...words.map(word => html("option", { selected: word === value }, word))));
  }

  /** @param {string} prefix @param {FormPart} part */
  #fields(prefix, { keys, mechanisms }) {
    /** @param {FormKey} key */
    const rivals = key => mechanisms.filter(each => each.selector === key.name).map(each => each.name).filter(
      name => this.#showsAll || COURSE_MECHANISMS.includes(name) || name === this.#valueOf(prefix + key.name));
    return [
      ...keys.filter(key => this.#showsAll || COURSE_KEYS.includes(key.name))
        .map(key => this.#field(prefix, key, [...key.choices, ...rivals(key)])),
      ...(this.#showsAll ? mechanisms : []).flatMap(({ name, summary, selector, keys: own }) => {
        const isOn = selector ? this.#valueOf(prefix + selector) === name : this.#valueOf(prefix + name) === "on";
        return [
          !selector && this.#switch(prefix + name, name, summary),
          isOn && own.length > 0 && html("fieldset", {}, html("legend", {}, name),
            ...own.map(key => this.#field(`${prefix}${name}.`, key, key.choices))),
        ];
      }),
    ];
  }
}
