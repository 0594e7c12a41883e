// Makes records, and runs `where` on them. It is all that the readers know of how a Value is held.

import type { Matcher } from "../query/engine/logic.js";
import { compiledOf, type Query, toFilter } from "../query/filter/compile-filter.js";
import { loadFilter } from "../query/filter/in-kernel.js";
import type { Filter } from "../query/filter/rules.js";
import { verdictOf } from "../query/filter/verdict.js";
import { scanner } from "../scan/active.js";
import type { Batch } from "../scan/batch.js";
import { type Fault, findFault, type Place } from "../scan/diagnose.js";
import { AS_NOTES, MATCHED, NOTE_WORDS, UNDECIDED } from "../scan/job-format.js";
import { type JobKernel, whileLoaded } from "../scan/job-kernel.js";
import { ALL_COMMAS } from "../scan/scanner.js";
import type { Tape } from "../scan/tape.js";
import { isOpener } from "../text/ascii.js";
import { concat, view } from "../text/bytes.js";
import { Document, extrasOf, Span } from "../value/model/node.js";
import { prepare } from "../value/model/open.js";
import type { Settings } from "../value/model/settings.js";
import { NOT_JSON, typeByFirstByte } from "../value/model/types.js";
import { current } from "../value/read/lookup.js";
import { Value } from "../value/value.js";

/** Matches are copied while they are at most this share of a batch. */
const MOST_COPIED = 0.25;

/** A record's node. It gets a Value only if it is wanted. */
export type Candidate = Document;

export function candidateOf(bytes: Uint8Array, settings: Settings): Candidate {
  return new Document(bytes, settings);
}

/** The record in `bytes`, if they are exactly one JSON value. */
export function validCandidate(bytes: Uint8Array, settings: Settings): Candidate | undefined {
  const record = candidateOf(bytes, settings);
  if (isBroken(record)) return undefined;
  if (!settings.trusted) return record;
  // Nothing is checked, but the bytes must still be one value and no more.
  const tape = record.tape as Tape;
  const isOne = isOpener(bytes[0]) ? scanner().skip(tape, 1, ALL_COMMAS) === tape.to - 1 : tape.check(0);
  return isOne ? record : undefined;
}

/** A record whose error counts from `origin`. Without `fault`, the bytes speak for themselves. */
export function suspectCandidate(
  bytes: Uint8Array,
  settings: Settings,
  origin: Place,
  fault?: Fault,
): Candidate {
  const record = candidateOf(bytes, settings.trusted ? { ...settings, trusted: false } : settings);
  Object.assign(extrasOf(record), { fault, origin });
  return record;
}

export function isBroken(record: Candidate): boolean {
  return current(record).type === NOT_JSON;
}

/** Why a broken record is not JSON. */
export function faultOf(record: Candidate): Fault {
  return record.extras?.fault ?? findFault(record.tape as Tape, record.settings.maxDepth);
}

export function toValue(record: Candidate, line?: number, key?: string): Value {
  if (line !== undefined)
    record.attachments = key === undefined ? ["line", line] : ["line", line, "key", key];
  return Value.of(record);
}

/**
 * The positions of the records that match. The kernel decides most. To the matcher the others are parts of one
 * document, which saves one for each.
 */
function matchesIn(batch: Batch, settings: Settings, matcher: Matcher, where: number): number[] {
  const { all } = batch;
  const { notes } = batch.jobs.runRows({ where, edits: 0, select: 0 }, AS_NOTES, batch.count, all);
  const shared = prepare(new Document(all, settings));
  const matches: number[] = [];
  for (let note = 0; note < notes.length; note += NOTE_WORDS) {
    const i = notes[note];
    if (notes[note + 1] === MATCHED) {
      matches.push(i);
      continue;
    }
    const start = batch.startOf(i);
    const root = new Span(
      shared,
      typeByFirstByte(all.bytes[start]),
      start,
      batch.endOf(i),
      all,
      batch.entryOf(i),
    );
    if (matcher(current(root))) matches.push(i);
  }
  return matches;
}

/** Runs `where`. The `line` and `key` of a record that it keeps become attachments. */
export class Selector {
  /** For a query: its test of one node. */
  private readonly matcher: Matcher | undefined;
  /** For a function of the user's own, which needs a Value. */
  private readonly predicate: Filter | undefined;
  /** For a query: where the kernel has it, to decide on a whole batch. */
  private readonly program: ((kernel: JobKernel) => number | undefined) | undefined;

  constructor(where: Query | Filter | undefined) {
    const filter = toFilter(where);
    const compiled = compiledOf(filter);
    this.matcher = compiled?.matches;
    this.program = compiled && whileLoaded((kernel) => loadFilter(kernel, compiled));
    this.predicate = compiled ? undefined : filter;
  }

  /** The record's Value, if it matches or is broken. */
  select(record: Candidate, line?: number, key?: string): Value | undefined {
    const { matcher, predicate } = this;
    if (matcher !== undefined && !isBroken(record) && !matcher(current(record))) return undefined;
    const value = toValue(record, line, key);
    if (predicate === undefined || isBroken(record)) return value;
    return verdictOf(predicate(value)) ? value : undefined;
  }

  /**
   * Adds the matches of a batch that starts on `line` to `selected`, and says whether they refer to its bytes.
   * A few matches are copied, so that keeping them does not keep all that was dropped around them.
   */
  selectBatch(batch: Batch, settings: Settings, line: number, selected: Value[]): boolean {
    const { bytes, from } = batch.all;
    if (this.predicate) batch.keep();
    const matches =
      this.matcher && matchesIn(batch, settings, this.matcher, this.program?.(batch.jobs) ?? UNDECIDED);
    const matchedBytes = matches?.reduce((sum, i) => sum + batch.endOf(i) - batch.startOf(i), 0);
    const borrows = matchedBytes === undefined || matchedBytes > (batch.end - from) * MOST_COPIED;
    for (let n = 0, count = matches?.length ?? batch.count; n < count; n++) {
      const i = matches === undefined ? n : matches[n];
      const input = borrows ? batch.tapeOf(i) : concat([view(bytes, batch.startOf(i), batch.endOf(i))]);
      const record = new Document(input, settings);
      const ownLine = line + batch.linesBefore(i);
      const key = batch.keyOf(i);
      const value = this.predicate ? this.select(record, ownLine, key) : toValue(record, ownLine, key);
      if (value !== undefined) selected.push(value);
    }
    return borrows;
  }
}
