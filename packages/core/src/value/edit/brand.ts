// Tells what a caller has handed in: a Value, of this copy of the package or another, or a plain object.
import { asBytes } from "../../text/bytes.js";
import { Composite, Document, extrasOf, type Node, Span } from "../model/node.js";
import { withoutLimits } from "../model/settings.js";

/** Marks the Values of every loaded copy of this package. */
export const BRAND: unique symbol = /* @__PURE__ */ Symbol.for("dparval.Value");

export interface Branded {
  readonly node?: unknown;
  error(): { message: string; reason?: string; offset: number } | undefined;
  bytes(): Uint8Array;
}

export function isBranded(x: unknown): x is Branded {
  return typeof x === "object" && x !== null && (x as { [BRAND]?: unknown })[BRAND] === true;
}

/** The node of one of our Values; for a Value of another copy, a new one over its present bytes. */
export function nodeOf(value: Branded): Node {
  const { node } = value;
  if (node instanceof Document || node instanceof Span || node instanceof Composite) {
    node.publicValue = value;
    return node;
  }
  // The other copy has applied its own limits, and its verdict stands.
  const document = new Document(asBytes(value.bytes()) as Uint8Array, withoutLimits(undefined));
  const error = value.error();
  if (error !== undefined)
    extrasOf(document).fault = { cause: error.reason ?? error.message, offset: error.offset };
  return document;
}

export function isPlainObject(x: unknown): x is Record<string, unknown> {
  if (typeof x !== "object" || x === null) return false;
  const prototype = Object.getPrototypeOf(x);
  // Any realm's Object.prototype has no prototype itself.
  return prototype === null || prototype === Object.prototype || Object.getPrototypeOf(prototype) === null;
}
