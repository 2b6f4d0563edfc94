import { html } from "./dom.js";

// Beyond this, painting the text anew at each key would make typing slow.
const MOST_PAINTED_LENGTH = 40000;

/** The name of each group is the class of its text. @param {string} flags @param {RegExp[]} parts */
const anyOf = (flags, ...parts) => new RegExp(parts.map(part => part.source).join("|"), flags);

const STRING = /(?<string>"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])')/;
const NUMBER = /(?<number>\b\d\w*)/;

const ASSEMBLY = anyOf("gim",
  /(?<comment>;.*|^[ \t]*#.*|\/\*[^]*?(?:\*\/|$(?![^])))/, STRING, /(?<label>[\w.$]+:)/,
  /(?<directive>(?<![\w.$])\.\w+)/, /(?<keyword>\b(?<=(?:^|[:|])[ \t]*)[a-z]\w*)/,
  /(?<register>\br(?:1[0-5]|\d|ts|te)\b)/, NUMBER, /[\w.$]+/);

const C_KEYWORDS = "auto break case char const continue default do double else enum extern float for goto if inline "
  + "int long register return short signed sizeof static struct switch typedef union unsigned void volatile while";

const C = anyOf("gm",
  /(?<comment>\/\/.*|\/\*[^]*?(?:\*\/|$(?![^])))/, STRING, /(?<directive>^[ \t]*#[ \t]*\w+)/,
  new RegExp(`(?<keyword>\\b(?:${C_KEYWORDS.replaceAll(" ", "|")}|\\w+_t)\\b)`), NUMBER, /\w+/);

/** The text in coloured pieces. @param {string} text @param {boolean} isC @returns {Child[]} */
export function highlight(text, isC) {
  const pieces = [];
  let end = 0;
  for (const match of text.length > MOST_PAINTED_LENGTH ? [] : text.matchAll(isC ? C : ASSEMBLY)) {
    const kind = Object.entries(match.groups ?? {}).find(([, found]) => found)?.[0];
    if (kind) {
      pieces.push(text.slice(end, match.index), html("span", { class: kind }, match[0]));
      end = match.index + match[0].length;
    }
  }
  return [...pieces, text.slice(end)];
}
