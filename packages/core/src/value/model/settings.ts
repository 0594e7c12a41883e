import { ANY_DEPTH } from "../../scan/tape.js";
import type { Node } from "./node.js";

/** How a Value treats its input. Its children and duplicates do the same. */
export interface ValueOptions {
  /**
   * Set this only for bytes known to be valid JSON with no repeated keys. Nothing is checked, and a lookup
   * stops at its target. On other bytes the results mean nothing, though every call ends.
   */
  trusted?: boolean;
  /** Input that nests deeper is NOT_JSON. The default is 1,024. */
  maxDepth?: number;
  /** Longer input is NOT_JSON, and is not read. The default is 512 MiB, and offsets end at 2 GiB. */
  maxBytes?: number;
}

/** An adapter's additions to JSON. adapter.ts has the public form. */
export interface Extension {
  convert(native: unknown): unknown;
  isScalar(node: Node): boolean;
  detached(copy: Node, from: Node): void;
}

export interface Settings {
  readonly trusted: boolean;
  readonly maxDepth: number;
  readonly maxBytes: number;
  /** The text was written here: it is valid, and has no spacing around it. */
  readonly generated: boolean;
  readonly extension: Extension | undefined;
}

/** A tape holds offsets as signed 32-bit integers. */
const MOST_BYTES = 0x7fffffff;

const DEFAULTS: Settings = {
  trusted: false,
  maxDepth: 1024,
  maxBytes: 536_870_912,
  generated: false,
  extension: undefined,
};
const GENERATED: Settings = {
  trusted: true,
  maxDepth: ANY_DEPTH,
  maxBytes: MOST_BYTES,
  generated: true,
  extension: undefined,
};

function limit(name: string, given: number | undefined, preset: number, most: number): number {
  if (given === undefined) return preset;
  if (typeof given !== "number" || !(given >= 0) || Math.floor(given) !== given) {
    throw new RangeError(`${name} must be a whole number, 0 or more, not ${String(given)}`);
  }
  return Math.min(given, most);
}

export function toSettings(options: ValueOptions | undefined): Settings {
  if (options === undefined || options === null) return DEFAULTS;
  return {
    trusted: options.trusted === true,
    maxDepth: limit("maxDepth", options.maxDepth, DEFAULTS.maxDepth, ANY_DEPTH),
    maxBytes: limit("maxBytes", options.maxBytes, DEFAULTS.maxBytes, MOST_BYTES),
    generated: false,
    extension: undefined,
  };
}

/** Spelled out, since a spread is slower and this runs for each of an adapter's Values. */
export function withExtension(
  { trusted, maxDepth, maxBytes, generated }: Settings,
  extension: Extension,
): Settings {
  return { trusted, maxDepth, maxBytes, generated, extension };
}

export function generatedSettings(extension: Extension | undefined): Settings {
  return extension === undefined ? GENERATED : withExtension(GENERATED, extension);
}

export function withoutLimits(settings: Settings): Settings {
  return { ...settings, maxDepth: ANY_DEPTH, maxBytes: MOST_BYTES };
}
