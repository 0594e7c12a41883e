import { jobOf, type Transform } from "../query/transform/compile-transform.js";
import type { Job } from "../query/transform/job.js";
import { memberKeyOf } from "../query/transform/values.js";
import type { Batch } from "../scan/batch.js";
import { AS_COUNT, AS_LINES, MATCHED, NOTE_WORDS, UNFINISHED } from "../scan/job-format.js";
import { concat, view } from "../text/bytes.js";
import type { Settings } from "../value/model/settings.js";
import type { Value } from "../value/value.js";
import { unlessAborted } from "./on-abort.js";
import { checkSplitOptions, type SplitOptions } from "./read-options.js";
import { type Candidate, candidateOf, toValue } from "./record-values.js";
import type { Sink } from "./sink.js";
import { type ByteSource, releasing } from "./source.js";
import { split } from "./split.js";
import { asLine } from "./write-lines.js";

/** Options of {@link transformLines}. */
export interface TransformOptions extends SplitOptions {
  /**
   * Called for each record that is broken or that a step fails on, in its turn, after which the stream goes on.
   * The record is as it arrived, secrets included. If this returns a promise, the stream waits for that.
   */
  onInvalid?: (record: Value, error: Error) => unknown;
}

/** What {@link tallyLines} counts. It adds to these as it reads, which may be ahead of the chunks it has given. */
export interface Tally {
  /** All records, broken ones too. */
  read: number;
  /** The good records that `where` kept. */
  matched: number;
  /** The results: those matches that no step failed on. */
  written: number;
  /** The records that the kernel settled in a batch, with nothing left to JavaScript. */
  fast: number;
}

/** How {@link tallyLines} differs from `transformLines`. */
export interface TallySettings {
  /** The counts to add to. */
  tally: Tally;
  /** The number of the source's first line, where it is a part of a file. The default is 1. */
  firstLine?: number;
  /** Gives no chunks. The steps still run, so the same records fail. */
  countOnly?: boolean;
  /** While this gives true, `where` is called for every record, even one that the kernel could settle. */
  seesAll?: () => boolean;
}

interface Failure {
  readonly record: Value;
  readonly error: Error;
}

type Item = Uint8Array | Failure;

function stepError(cause: unknown, line: number): Error {
  const reason = (cause as Partial<Error> | undefined)?.message ?? "a step threw";
  return Object.assign(new Error(`Cannot transform the record at line ${line}: ${reason}`, { cause }), {
    line,
  });
}

class TransformSink implements Sink<Item> {
  constructor(
    private readonly job: Job,
    private readonly settings: Settings,
    private readonly own: TallySettings,
    private readonly goesOn: boolean,
  ) {}

  batch(batch: Batch, line: number, items: Item[]): boolean {
    const { job } = this;
    const { tally, countOnly } = this.own;
    const take = (row: number, edit?: (json: Uint8Array) => Uint8Array): void => {
      const bytes = view(batch.all.bytes, batch.startOf(row), batch.endOf(row));
      const record = toValue(
        candidateOf(bytes, this.settings),
        line + batch.linesBefore(row),
        batch.keyOf(row),
      );
      this.take(record, edit, items);
    };
    const isOneByOne = this.own.seesAll?.() || this.namesSomeKey(batch);
    const outcome = isOneByOne ? undefined : job.runBatch(batch, countOnly ? AS_COUNT : AS_LINES);
    if (outcome?.notes.length !== 0) batch.keep();
    if (outcome === undefined) {
      for (let row = 0; row < batch.count; row++) take(row);
      return true;
    }
    const { output, notes } = outcome;
    let [given, settled, written] = [0, batch.count, outcome.written];
    for (let note = 0; note < notes.length; note += NOTE_WORDS) {
      const kind = notes[note + 1];
      if (kind > UNFINISHED) continue;
      if (notes[note + 2] > given) items.push(view(output, given, notes[note + 2]));
      given = notes[note + 3];
      settled--;
      if (kind === UNFINISHED) {
        written--;
        take(notes[note], () => job.finish(outcome, outcome.states, note));
      } else take(notes[note], kind === MATCHED ? (json) => job.editSlowly(json) : undefined);
    }
    if (output.length > given) items.push(given === 0 ? output : view(output, given, output.length));
    tally.read += settled;
    tally.fast += settled;
    tally.matched += written;
    tally.written += written;
    return notes.length > 0;
  }

  /** The kernel does not see the keys of records that are an object's members. */
  private namesSomeKey(batch: Batch): boolean {
    if (!batch.hasKeys || !this.job.namesKeys) return false;
    for (let row = 0; row < batch.count; row++) if (this.job.namesKey(batch.keyOf(row))) return true;
    return false;
  }

  record(candidate: Candidate, line: number, key: string | undefined, items: Item[]): void {
    this.take(toValue(candidate, line, key), undefined, items);
  }

  /** Without `edit`, it is not yet known whether the record matches. */
  private take(record: Value, edit: ((json: Uint8Array) => Uint8Array) | undefined, items: Item[]): void {
    const { job } = this;
    const { tally, countOnly } = this.own;
    tally.read++;
    try {
      if (edit === undefined && !job.matches(record)) return;
      tally.matched++;
      const [json, key] = [record.bytes(), memberKeyOf(record)];
      const result = job.namesKey(key) ? job.editMember(json, key) : (edit?.(json) ?? job.edit(json));
      if (result === undefined) return;
      if (!countOnly) items.push(asLine(result));
      tally.written++;
    } catch (cause) {
      const error = record.error() ?? stepError(cause, record.getAttachment("line") as number);
      if (!this.goesOn) throw error;
      items.push({ record, error });
    }
  }
}

async function* chunks(
  steps: AsyncGenerator<Item[], void>,
  { onInvalid, signal }: TransformOptions,
): AsyncGenerator<Uint8Array, void> {
  for await (const items of steps) {
    for (let from = 0, to = 0; from < items.length; from = ++to) {
      while (to < items.length && !("error" in items[to])) to++;
      if (to > from)
        yield to === from + 1 ? (items[from] as Uint8Array) : concat(items.slice(from, to) as Uint8Array[]);
      signal?.throwIfAborted();
      const failure = items[to] as Failure | undefined;
      if (failure !== undefined) await unlessAborted(onInvalid?.(failure.record, failure.error), signal);
    }
  }
}

/**
 * {@link transformLines} for a program that reports on its work, or splits a file among threads. The source may
 * be one run of whole lines, as bytes.
 *
 * @example
 * ```ts
 * import { compileTransform } from "@dparval/core";
 * import { tallyLines } from "@dparval/core/adapter";
 *
 * const tally = { read: 0, matched: 0, written: 0, fast: 0 };
 * const large = compileTransform({ where: { n: { $gt: 1 } } });
 * const lines = Buffer.from('{"n":1}\n{"n":2}\n');
 * await tallyLines(lines, large, {}, { tally, countOnly: true }).next();
 * console.log(tally.read, tally.matched); // 2 1
 * ```
 */
export function tallyLines(
  source: ByteSource,
  transform: Transform,
  given: TransformOptions | undefined,
  own: TallySettings,
): AsyncGenerator<Uint8Array, void> {
  const job = jobOf("transformLines", transform);
  const options = checkSplitOptions("transformLines", given, ["onInvalid"]);
  const sinkFor = (settings: Settings) => new TransformSink(job, settings, own, Boolean(options.onInvalid));
  return releasing(source, chunks(split("transformLines", source, options, sinkFor, own.firstLine), options));
}

/**
 * Runs a transform on each record of a stream, and gives the results as chunks of JSON Lines. It reads whatever
 * {@link readValues} does, in memory bounded by the largest record, and never changes a chunk that it has given.
 *
 * A record that is broken, or that a step fails on, is never written. Without `onInvalid` it ends the stream,
 * after the records before it, with an error whose message and `line` say where it is.
 *
 * @throws `TypeError` at once, for an unknown option or one of the wrong type.
 * @example
 * ```ts no-run
 * import { createReadStream, createWriteStream } from "node:fs";
 * import { pipeline } from "node:stream/promises";
 * import { compileTransform, transformLines } from "@dparval/core";
 *
 * const clean = compileTransform({ redact: [/password/i] });
 * const lines = transformLines(createReadStream("in.jsonl"), clean);
 * await pipeline(lines, createWriteStream("out.jsonl"));
 * ```
 */
export function transformLines(
  source: ByteSource,
  transform: Transform,
  options?: TransformOptions,
): AsyncGenerator<Uint8Array, void> {
  return tallyLines(source, transform, options, { tally: { read: 0, matched: 0, written: 0, fast: 0 } });
}
