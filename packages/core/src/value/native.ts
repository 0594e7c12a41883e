// Builds JavaScript values. Whole subtrees go to JSON.parse, which nothing written in JavaScript can match.
import { findFault, invalidJson } from "../scan/diagnose.js";
import { compareExactly, MAX_BIGINT_DIGITS, toDecimal } from "../scan/numbers.js";
import { ANY_DEPTH, Tape } from "../scan/tape.js";
import type { Current, Node, Span } from "./model/node.js";
import { ARRAY, BOOLEAN, NUMBER, OBJECT, STRING } from "./model/types.js";
import { checkOptions } from "./options.js";
import { bareBytesOf, textOf } from "./output/bytes.js";
import { current } from "./read/lookup.js";
import { Members } from "./read/members.js";
import { booleanOf, isBeyondSafe, numberOf, stringOf, tokenOf } from "./read/scalars.js";

/** A way to build numbers that doubles would change. */
export interface ExactNumbers {
  /** Finds every such number in JSON text, and perhaps more. */
  readonly suspect: RegExp;
  build(number: number, node: Span): unknown;
}

const AS_BIGINTS: ExactNumbers = {
  suspect: /\d{16}/,
  build(number, node) {
    const token = isBeyondSafe(number) ? tokenOf(node) : "";
    if (!/^-?\d+$/.test(token)) return number;
    if (token.replace("-", "").length <= MAX_BIGINT_DIGITS) return BigInt(token);
    throw new RangeError(
      `The integer at byte ${node.start} is past the limit of ${MAX_BIGINT_DIGITS} digits`,
    );
  },
};

export const AS_RAW_JSON: ExactNumbers = {
  suspect: /\d[\d.]{15}|\d[eE][-+]?\d{3}/,
  build(number, node) {
    const token = tokenOf(node);
    const written = String(number);
    if (token === written || (Number.isFinite(number) && compareExactly(token, written) === 0)) return number;
    const { rawJSON } = JSON as { rawJSON?(text: string): unknown };
    if (rawJSON !== undefined) return rawJSON(token);
    const { digits, point } = toDecimal(token);
    if (point < digits.length && Number.isFinite(number)) return number;
    throw new TypeError(
      `JSON.stringify would round the integer at byte ${node.start}, since this runtime has no JSON.rawJSON; use text()`,
    );
  },
};

export function exactNumbersFor(
  caller: string,
  options: { bigint?: boolean } | undefined,
): ExactNumbers | undefined {
  checkOptions(caller, options, ["bigint"]);
  const bigint = options?.bigint ?? false;
  if (typeof bigint !== "boolean")
    throw new TypeError(`The option bigint must be true or false, not ${typeof bigint}`);
  return bigint ? AS_BIGINTS : undefined;
}

export function scalarOf(node: Span, exact: ExactNumbers | undefined): unknown {
  if (node.type === STRING) return stringOf(node);
  if (node.type !== NUMBER) return node.type === BOOLEAN ? booleanOf(node) : null;
  return exact === undefined ? numberOf(node) : exact.build(numberOf(node), node);
}

function parse(node: Node, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // Only unchecked input gets here.
    const bytes = bareBytesOf(node);
    throw invalidJson(bytes, findFault(new Tape(bytes, 0, bytes.length), ANY_DEPTH));
  }
}

/** Matches at the last escape of a key. */
const ESCAPE_IN_KEY = /\\.[^"\\]*"\s*:/y;

/** JSON.parse of Node 24.16 and 26.10 can mistake such a key for one that it has parsed before. */
function hasEscapedKey(text: string): boolean {
  for (let at = text.indexOf("\\"); at >= 0; at = text.indexOf("\\", at + 2)) {
    ESCAPE_IN_KEY.lastIndex = at;
    if (ESCAPE_IN_KEY.test(text)) return true;
  }
  return false;
}

export function define(container: object, key: string | number, value: unknown): void {
  if (key !== "__proto__") (container as Record<string | number, unknown>)[key] = value;
  else Object.defineProperty(container, key, { value, enumerable: true, writable: true, configurable: true });
}

function buildMemberByMember(root: Current, exact: ExactNumbers | undefined): unknown {
  const pending: [Current, object][] = [];
  const begin = (node: Current): unknown => {
    if (node.type < ARRAY) return scalarOf(node as Span, exact);
    const container = node.type === OBJECT ? {} : [];
    pending.push([node, container]);
    return container;
  };
  const result = begin(root);
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    for (const members = new Members(next[0]); members.next(); )
      define(next[1], members.key(), begin(current(members.node())));
  }
  return result;
}

export function nativeOf(of: Node, exact: ExactNumbers | undefined): unknown {
  const node = current(of);
  if (node.type < ARRAY) return scalarOf(node as Span, exact);
  const text = textOf(node);
  return exact?.suspect.test(text) || hasEscapedKey(text)
    ? buildMemberByMember(node, exact)
    : parse(node, text);
}
