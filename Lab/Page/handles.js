import { byId } from "./dom.js";
import { keep, recall } from "./storage.js";

const KEY_STEP = 32;
const LEAST_SIZE = { width: 280, height: 60 };
const LEAST_REST = 220;

/**
 * Lets a handle resize an element, by dragging or with the arrow keys. The size goes to a variable of the style sheet.
 * @param {"width" | "height"} side @param {HTMLElement} element
 */
export function addHandle(side, element) {
  const handle = byId(`${side}-handle`);
  const room = () => side === "width" ? innerWidth : innerHeight - element.getBoundingClientRect().top;
  const announce = () => handle.ariaValueNow = (100 * element.getBoundingClientRect()[side] / room()).toFixed(0);

  /** @param {number} size */
  const resize = size => {
    const allowed = Math.max(Math.min(size, room() - LEAST_REST), LEAST_SIZE[side]);
    document.documentElement.style.setProperty(`--chosen-${side}`, `${allowed}px`);
    keep(side, allowed);
    announce();
  };

  handle.onpointerdown = event => handle.setPointerCapture(event.pointerId);
  handle.onpointermove = event => {
    if (handle.hasPointerCapture(event.pointerId)) {
      const { left, top } = element.getBoundingClientRect();
      resize(side === "width" ? event.clientX - left : event.clientY - top);
    }
  };
  handle.onkeydown = event => {
    const direction = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (direction) {
      event.preventDefault();
      event.stopPropagation();
      resize(element.getBoundingClientRect()[side] + direction * KEY_STEP);
    }
  };
  const chosen = recall(side, Number);
  if (chosen) {
    resize(chosen);
  }
  announce();
}
