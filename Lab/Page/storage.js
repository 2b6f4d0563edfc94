import { storageName } from "./server.js";

// The version is in each key, so that a later format can stand beside this one.
/** @param {string} key */
const nameOf = key => `${storageName} v1 ${key}`;

/** @typedef {"localStorage" | "sessionStorage"} Area */

/**
 * Null if nothing is stored, if it is damaged, or if the browser allows no storage.
 * @template T @param {string} key @param {(raw: any) => T} read @param {Area} area
 */
export function recall(key, read, area = "localStorage") {
  try {
    const stored = window[area].getItem(nameOf(key));
    return stored === null ? null : read(JSON.parse(stored));
  } catch {
    return null;
  }
}

/** Null removes the key. Says whether it worked. @param {string} key @param {unknown} value @param {Area} area */
export function keep(key, value, area = "localStorage") {
  try {
    if (value === null) {
      window[area].removeItem(nameOf(key));
    } else {
      window[area].setItem(nameOf(key), JSON.stringify(value));
    }
    return true;
  } catch {
    return false;
  }
}
