// A link carries its content after the #, which browsers send to no server: "#v1=", then JSON, deflated, in base64url.

import { MOST_SOURCE_LENGTH, hasSource, readPlace, readWork } from "./work.js";

const MOST_LINK_LENGTH = 1 << 20;
const MOST_CONTENT_BYTES = 2 << 20;

/** @param {Uint8Array} bytes */
export const toBase64 = bytes => btoa(Array.from(bytes, byte => String.fromCharCode(byte)).join(""));

/** Stops early, since a short link can unpack to gigabytes. @param {ReadableStream<Uint8Array>} stream */
async function collect(stream) {
  const reader = stream.getReader();
  const parts = [];
  let length = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    length += part.value.length;
    if (length > MOST_CONTENT_BYTES) {
      await reader.cancel();
      throw new Error("it is too large");
    }
    parts.push(new Uint8Array(part.value));
  }
  return new Blob(parts);
}

/** @param {Work} work @param {Place} place */
export async function makeLink(work, place) {
  const shared = hasSource(work) ? { ...work, file: "" } : { ...work, text: "" };
  const content = new Blob([JSON.stringify({ work: shared, place })]);
  const packed = await new Response(content.stream().pipeThrough(new CompressionStream("deflate-raw"))).arrayBuffer();
  const letters = toBase64(new Uint8Array(packed)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (content.size > MOST_CONTENT_BYTES || letters.length > MOST_LINK_LENGTH) {
    throw new Error("This program is too large for a link. Hand over its file instead.");
  }
  return new URL(`#v1=${letters}`, location.href).href;
}

/** @param {string} hash */
export const isLink = hash => /^#v\d+=/.test(hash);

/** @param {string} hash @returns {Promise<{ work: Work, place: Place }>} */
export async function readLink(hash) {
  if (!hash.startsWith("#v1=")) {
    throw new Error("This link is from a newer version of the lab, which it needs to open.");
  }
  try {
    const letters = atob(hash.slice("#v1=".length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(letters, letter => letter.charCodeAt(0))]);
    const content = await collect(packed.stream().pipeThrough(new DecompressionStream("deflate-raw")));
    const raw = JSON.parse(await content.text());
    const work = readWork(raw.work);
    if (work.text.length > MOST_SOURCE_LENGTH) {
      throw new Error("it is too large");
    }
    return { work: { ...work, isFromLink: true }, place: readPlace(raw.place) };
  } catch (error) {
    throw new Error("This link is damaged, cut short or too large, so it was not opened. Ask for it again.",
      { cause: error });
  }
}
