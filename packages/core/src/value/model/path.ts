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
}

const CACHED_PATHS = 512;
const CACHED_LENGTH = 256;

let parsed: Map<string, readonly Step[]> | undefined;

export function keyStep(key: string, index = NO_INDEX): Step {
  if (typeof key !== "string") throw new TypeError(`A key must be a string, not ${typeof key}`);
  return { key, raw: byteString(key), index };
}

export function isIndex(index: number): boolean {
  return Number.isInteger(index) && index >= 0;
}

export function indexStep(index: number): Step {
  return { key: undefined, raw: String(index), index: isIndex(index) ? index : NO_INDEX };
}

/** A segment of a string path: a key that, if it is digits, is an index too. */
export function textStep(key: string): Step {
  return keyStep(key, /^(0|[1-9]\d*)$/.test(key) ? Number(key) : NO_INDEX);
}

export function parsePointer(pointer: string): Step[] {
  if (/^[^/]|~(?![01])/.test(pointer)) {
    throw new TypeError(
      `${JSON.stringify(pointer)} is no JSON Pointer: it must start with "/", and "~" is written "~0"`,
    );
  }
  const tokens = pointer.split("/").slice(1);
  return tokens.map((token) =>
    token === "-" ? keyStep(token, PAST_END) : textStep(token.replaceAll("~1", "/").replaceAll("~0", "~")),
  );
}

function parseAndKeep(path: string): readonly Step[] {
  const steps = path === "" || path[0] === "/" ? parsePointer(path) : path.split(".").map(textStep);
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

export function pointerToken(segment: string | number): string {
  return `/${String(segment).replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/** A path for an error message: dotted where that is unambiguous, else a JSON Pointer. */
export function describePath(steps: readonly Step[]): string {
  if (steps.length === 0) return "the root";
  const segments = steps.map((step) => step.key ?? step.raw);
  const isPlain = segments.every((segment) => /^[^./]+$/.test(segment));
  return JSON.stringify(isPlain ? segments.join(".") : segments.map(pointerToken).join(""));
}
