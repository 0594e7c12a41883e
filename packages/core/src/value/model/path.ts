import { byteString } from "../../text/encode.js";

/**
 * The way to a value inside another, in one of three spellings.
 *
 * | Spelling | Example | Rule |
 * |---|---|---|
 * | segments | `["a.b", 0]` | A string is a literal key, a number an index |
 * | JSON Pointer | `"/items/0/sku"` | A string that is empty or starts with `/` |
 * | dotted | `"items.0.sku"` | Any other string; digits are an index in an array and a key in an object |
 *
 * A key that comes from data goes in as segments: `get([key])`.
 */
export type Path = string | readonly (string | number)[];

/** What names a member: a key in an object, an index in an array. */
export type Key = string | number;

export const NO_INDEX = -1;
/** A pointer's `-`, which stands for the place after an array's last element. */
export const PAST_END = -2;

/** One segment of a path, ready for both kinds of container. */
export interface Step {
  /** `undefined` for a number, which no object has. */
  readonly key: string | undefined;
  /** The key as a byte string; for a number, its digits. */
  readonly raw: string;
  readonly index: number;
  /** From a dotted string, and more likely a part of a JSONPath than a key. */
  readonly looksLikeJsonPath: boolean;
}

const CACHED_PATHS = 512;
const CACHED_LENGTH = 256;
const SHOWN_SEGMENTS = 24;

let parsed: Map<string, readonly Step[]> | undefined;

export function keyStep(key: string, index = NO_INDEX): Step {
  if (typeof key !== "string") throw new TypeError(`A key must be a string, not ${typeof key}`);
  return { key, raw: byteString(key), index, looksLikeJsonPath: false };
}

export function isIndex(index: number): boolean {
  return Number.isInteger(index) && index >= 0;
}

export function indexStep(index: number): Step {
  return {
    key: undefined,
    raw: String(index),
    index: isIndex(index) ? index : NO_INDEX,
    looksLikeJsonPath: false,
  };
}

/** A segment of a string path: a key that, if it is digits, is an index too. */
export function textStep(key: string): Step {
  return keyStep(key, /^(0|[1-9]\d*)$/.test(key) ? Number(key) : NO_INDEX);
}

function dottedStep(key: string, position: number): Step {
  // A wildcard, the gap in "..", the root, or brackets around a selector.
  const looksLikeJsonPath = /^\*{0,2}$|\[(-?\d|[*?:'"\]])/.test(key) || (key === "$" && position === 0);
  return { ...textStep(key), looksLikeJsonPath };
}

export function parsePointer(pointer: string): Step[] {
  if (/^[^/]|~(?![01])/.test(pointer)) {
    throw new TypeError(
      pointer[0] === "/"
        ? `${JSON.stringify(pointer)} is not valid: no JSON Pointer may have a bare "~", so write "~0"`
        : `${JSON.stringify(pointer)} is not a JSON Pointer: it must start with "/"`,
    );
  }
  const tokens = pointer.split("/").slice(1);
  return tokens.map((token) =>
    token === "-" ? keyStep(token, PAST_END) : textStep(token.replaceAll("~1", "/").replaceAll("~0", "~")),
  );
}

function parseAndKeep(path: string): readonly Step[] {
  const steps = path === "" || path[0] === "/" ? parsePointer(path) : path.split(".").map(dottedStep);
  if (parsed === undefined || parsed.size === CACHED_PATHS) parsed = new Map();
  if (path.length <= CACHED_LENGTH) parsed.set(path, steps);
  return steps;
}

export function toSteps(path: Path): readonly Step[] {
  if (typeof path === "string") return parsed?.get(path) ?? parseAndKeep(path);
  if (!Array.isArray(path))
    throw new TypeError(`A path must be a string or an array of segments, not ${typeof path}`);
  const steps: Step[] = [];
  for (const segment of path) steps.push(typeof segment === "number" ? indexStep(segment) : keyStep(segment));
  return steps;
}

export function pointerToken(segment: Key): string {
  return `/${String(segment).replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/**
 * Spells a path for an error message: quoted and dotted, or as a JSON Pointer where dots would mislead.
 * A long path is cut after 24 segments.
 *
 * @example `["a", 0]` gives `"a.0"`, `["a.b"]` gives `"/a.b"`, and `[]` gives `the root`.
 */
export function describePath(path: readonly (string | number)[]): string {
  if (path.length === 0) return "the root";
  const segments = path.slice(0, SHOWN_SEGMENTS).map(String);
  const isPlain = segments.every((segment) => /^[^./]+$/.test(segment));
  const spelled = isPlain ? segments.join(".") : segments.map(pointerToken).join("");
  return JSON.stringify(spelled) + (path.length > SHOWN_SEGMENTS ? " and below" : "");
}

export function describeSteps(steps: readonly Step[]): string {
  return describePath(steps.map((step) => step.key ?? step.raw));
}
