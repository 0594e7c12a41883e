import { ANY_DEPTH } from "../../scan/tape.js";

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

/** An adapter's additions to JSON. `Face` is the public Value, which the model does not know. */
export interface Dialect<Face = unknown> {
  /**
   * Called for each JavaScript value being put in, unless it is a string, a number below 2^53 in magnitude, a
   * boolean, `null`, an array, a plain object or a Value. Gives a plain value or a Value to store instead, or
   * `undefined` to leave it to core.
   */
  convert(native: unknown): unknown;
  /** Whether an OBJECT stands for a scalar, so that `merge` replaces it whole. */
  isScalar(object: Face): boolean;
  /** Called at the end of `detach`, to give the copy what its text does not hold. */
  detached?(copy: Face, from: Face): void;
  /** Called at the end of `pick`, to give the result what is known of its source. */
  picked?(result: Face, from: Face): void;
  /** Called when a transform has made `result`, which is plain JSON, from a Value of this dialect. */
  transformed?(result: Face, from: Face): void;
  /** What MongoDB's driver writes for a Value. Without it, the driver is refused. */
  toBSON?(value: Face): unknown;
}

export interface Settings {
  readonly trusted: boolean;
  readonly maxDepth: number;
  readonly maxBytes: number;
  /** The text was written here: it is valid, and has no spacing around it. */
  readonly generated: boolean;
  readonly dialect: Dialect | undefined;
}

/** A tape holds offsets as signed 32-bit integers. */
const MOST_BYTES = 0x7fffffff;

const DEFAULTS: Settings = {
  trusted: false,
  maxDepth: 1024,
  maxBytes: 536_870_912,
  generated: false,
  dialect: undefined,
};
const GENERATED: Settings = {
  trusted: true,
  maxDepth: ANY_DEPTH,
  maxBytes: MOST_BYTES,
  generated: true,
  dialect: undefined,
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
  const { trusted = false } = options;
  if (typeof trusted !== "boolean")
    throw new TypeError(`The option trusted must be true or false, not ${typeof trusted}`);
  return {
    trusted,
    maxDepth: limit("maxDepth", options.maxDepth, DEFAULTS.maxDepth, ANY_DEPTH),
    maxBytes: limit("maxBytes", options.maxBytes, DEFAULTS.maxBytes, MOST_BYTES),
    generated: false,
    dialect: undefined,
  };
}

/** Spelled out, since a spread is slower and this runs for each of an adapter's Values. */
export function settingsWith(
  { trusted, maxDepth, maxBytes, generated }: Settings,
  dialect: Dialect,
): Settings {
  return { trusted, maxDepth, maxBytes, generated, dialect };
}

export function generatedSettings(dialect: Dialect | undefined): Settings {
  return dialect === undefined ? GENERATED : settingsWith(GENERATED, dialect);
}

/** For bytes that have passed their limits already, or that edits made. They are checked in full. */
export function withoutLimits(dialect: Dialect | undefined): Settings {
  return { trusted: false, maxDepth: ANY_DEPTH, maxBytes: MOST_BYTES, generated: false, dialect };
}
