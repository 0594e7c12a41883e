import { Value, type ValueOptions } from "@dparval/core";

/** How the elements of a BSON document are read. */
export interface Reading {
  readonly relaxed: boolean;
  readonly trusted: boolean;
  readonly maxDepth: number;
  readonly maxBytes: number;
  /** Where the document starts in its input, for errors. */
  readonly offset: number;
  /** It came from a pipeline or a projection, so its parts need not be as they are stored. */
  readonly isPartial?: boolean;
}

export const BSON_OPTIONS = ["relaxed", "trusted", "maxDepth", "maxBytes"];

const DEFAULTS: Reading = { relaxed: true, trusted: false, maxDepth: 1024, maxBytes: 536_870_912, offset: 0 };

export function toReading(options: (ValueOptions & { relaxed?: boolean }) | undefined): Reading {
  if (options === undefined) return DEFAULTS;
  const { relaxed, trusted, maxDepth = DEFAULTS.maxDepth, maxBytes = DEFAULTS.maxBytes } = options;
  // Core checks the limits, so that a bad one is refused in the same words everywhere.
  Value.fromText("", { trusted, maxDepth, maxBytes });
  return { relaxed: relaxed !== false, trusted: trusted === true, maxDepth, maxBytes, offset: 0 };
}
