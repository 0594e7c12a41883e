// The first look at an input: its limits, its bounds and, unless it is trusted, its validity.
import { findFault, invalidJson, tooLarge } from "../../scan/diagnose.js";
import type { InvalidJson } from "../../scan/invalid-json.js";
import { Tape } from "../../scan/tape.js";
import { BOM_BYTES, hasBom, skipSpace, trimSpace } from "../../text/ascii.js";
import { encode } from "../../text/encode.js";
import { type Document, extrasOf, type Node } from "./node.js";
import { NOT_JSON, typeByFirstByte } from "./types.js";

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

/** The input as bytes, converted now if it came as text or from a lazy source. */
export function bytesGiven(document: Document): Uint8Array {
  document.bytes ??= encode(textGiven(document) as string);
  return document.bytes;
}

/** The input as text, if it did not come as bytes. */
export function textGiven(document: Document): string | undefined {
  if (document.bytes === undefined) document.text ??= document.extras?.source?.json();
  return document.text;
}

/** The document's tape, not yet scanned. It is empty if the input is too large to look at. */
export function prepare(document: Document): Tape {
  const { maxBytes } = document.settings;
  if ((document.text?.length ?? 0) > maxBytes || bytesGiven(document).length > maxBytes) {
    extrasOf(document).fault ??= tooLarge(maxBytes);
  }
  if (document.extras?.fault !== undefined) {
    document.tape = new Tape(NO_BYTES, 0, 0);
  } else {
    const bytes = document.bytes as Uint8Array;
    const from = skipSpace(bytes, hasBom(bytes, 0) ? BOM_BYTES : 0, bytes.length);
    document.tape = new Tape(bytes, from, trimSpace(bytes, from, bytes.length));
  }
  return document.tape;
}

export function open(root: Node): void {
  const { document } = root;
  const { trusted, maxDepth } = document.settings;
  const tape = document.tape ?? prepare(document);
  const isJson = tape.from < tape.to && (trusted || tape.check(maxDepth));
  root.type = isJson ? typeByFirstByte(tape.bytes[tape.from]) : NOT_JSON;
  if (root.type === NOT_JSON) return;
  root.start = tape.from;
  root.end = tape.to;
  if (!trusted) {
    root.tape = tape;
    root.entry = tape.root;
  }
}

/** Why an opened document is not JSON. */
export function errorOf(document: Document): InvalidJson {
  const tape = document.tape as Tape;
  const extras = extrasOf(document);
  extras.fault ??= findFault(tape, document.settings.maxDepth);
  return invalidJson(document.bytes ?? NO_BYTES, extras.fault, extras.origin);
}
