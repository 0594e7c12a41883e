// The first look at an input: its limits, its bounds and, unless it is trusted, its validity.
import { findFault, invalidJson, tooLarge } from "../../scan/diagnose.js";
import type { InvalidJson } from "../../scan/invalid-json.js";
import { Tape } from "../../scan/tape.js";
import { BOM_BYTES, hasBom, skipSpace, trimSpace } from "../../text/ascii.js";
import { view } from "../../text/bytes.js";
import { encode } from "../../text/encode.js";
import type { LazyLeaf, LazySource } from "./lazy-source.js";
import { type Content, type Document, extrasOf, type Node, type OpenDocument, Span } from "./node.js";
import { NOT_JSON, typeByFirstByte } from "./types.js";

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

/** The source of a document that stands for a value in another format. */
function leafOf({ input, settings }: Document): LazyLeaf | undefined {
  return settings.generated && typeof input !== "string" ? (input as LazyLeaf) : undefined;
}

/** The source that a node was made from, if it is the whole of a value in another format. */
export function sourceIn(node: Node): LazySource | undefined {
  return node.kind === "composite" ? node.source : node.kind === "document" ? leafOf(node) : undefined;
}

function toBytes(document: Document): Uint8Array {
  const { input } = document;
  if (typeof input === "string") return encode(input);
  if (ArrayBuffer.isView(input)) return input;
  return input instanceof Tape ? view(input.bytes, input.from, input.to) : encode(input.json());
}

/** The input as bytes, converted now if it came in another form. */
export function bytesGiven(document: Document): Uint8Array {
  document.bytes ??= toBytes(document);
  return document.bytes;
}

/** Whether the input is a part of longer bytes, with nothing of its own around the value. */
export function isExcerpt({ input }: Document): boolean {
  return !ArrayBuffer.isView(input) && input instanceof Tape;
}

function refused(document: Document): Tape {
  extrasOf(document).fault ??= tooLarge(document.settings.maxBytes);
  return new Tape(NO_BYTES, 0, 0);
}

function convertedTape(document: Document): Tape {
  const { input, settings } = document;
  if (isExcerpt(document)) return input as Tape;
  const isTooLong = typeof input === "string" && input.length > settings.maxBytes;
  return isTooLong ? refused(document) : tapeOver(document, bytesGiven(document));
}

function tapeOver(document: Document, bytes: Uint8Array): Tape {
  if (bytes.length > document.settings.maxBytes || document.extras?.fault !== undefined)
    return refused(document);
  const from = skipSpace(bytes, hasBom(bytes, 0) ? BOM_BYTES : 0, bytes.length);
  return new Tape(bytes, from, trimSpace(bytes, from, bytes.length));
}

/** Gives the document its tape, not yet scanned. That is empty if the input is too large to look at. */
export function prepare(document: Document): OpenDocument {
  const { bytes } = document;
  // `Value.fromBytes` fills in `bytes` at once, so that its input needs no test of its kind.
  document.tape ??= bytes !== document.input ? convertedTape(document) : tapeOver(document, bytes);
  return document as OpenDocument;
}

function open(unopened: Document): Span {
  const document = prepare(unopened);
  const { tape } = document;
  const { trusted, maxDepth } = document.settings;
  const isJson = tape.from < tape.to && (trusted || tape.check(maxDepth));
  const type = isJson ? typeByFirstByte(tape.bytes[tape.from]) : NOT_JSON;
  const isListed = isJson && !trusted;
  document.root = new Span(
    document,
    type,
    tape.from,
    tape.to,
    isListed ? tape : undefined,
    isListed ? tape.root : 0,
  );
  return document.root;
}

export function rootOf(document: Document): Span {
  return document.root ?? open(document);
}

export function contentOf(node: Node): Content {
  return node.kind === "document" ? rootOf(node) : node;
}

/** Why the document of a NOT_JSON span is not JSON. */
export function errorOf({ document }: Span): InvalidJson {
  const extras = extrasOf(document);
  extras.fault ??= findFault(document.tape, document.settings.maxDepth);
  return invalidJson(document.bytes ?? NO_BYTES, extras.fault, extras.origin);
}
