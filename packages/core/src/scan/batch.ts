// Scans many records in one call of the kernel. assembly/batch.ts says which ones it takes.
import { copy } from "../text/bytes.js";
import { kernelHex } from "./batch.generated.js";
import { type JobExports, JobKernel } from "./job-kernel.js";
import { instantiate } from "./kernel.js";
import {
  BATCH_WORDS,
  BATCHES_AT,
  CHARACTERS_WORD,
  INPUT_AT,
  IS_CUT_WORD,
  KERNEL_DEPTH,
  LAST_LINE_WORD,
  LINES_WORD,
  MEMBERS,
  RESULT_AT,
  ROW_END,
  ROW_KEY_END,
  ROW_KEY_START,
  ROW_LINES,
  ROW_START,
  ROW_TAPE_END,
  ROW_WORDS,
  ROWS_AT,
} from "./kernel-memory.js";
import { Arena } from "./scanner.js";
import { readString } from "./strings.js";
import { Tape } from "./tape.js";
import { ENTRY_WORDS, WORD_BYTES } from "./tape-format.js";

const RESULT = RESULT_AT / WORD_BYTES;
const ROWS = ROWS_AT / WORD_BYTES;

interface BatchKernel extends JobExports {
  scanBatch(
    length: number,
    origin: number,
    tape: number,
    maxDepth: number,
    maxBytes: number,
    framing: number,
  ): number;
}

/** Records that were checked together. Its offsets count in the bytes that were scanned. */
export class Batch {
  /** Where the last record ends. */
  readonly end: number;
  /** The line feeds before that; where the line that it ends on starts, or else the batch; and its characters. */
  readonly lines: number;
  readonly lastLine: number;
  readonly characters: number;
  /** Whether all that follows may be the start of a good record. */
  readonly isCut: boolean;
  private rows: Int32Array;

  constructor(
    readonly count: number,
    /** Runs a job on these records, if nothing else has used the kernel since they were scanned. */
    readonly jobs: JobKernel,
    /** Lists all the records, but has no root. It is good only until another batch is scanned. */
    readonly all: Tape,
    /** Whether they are the MEMBERS of an object. */
    readonly hasKeys: boolean,
  ) {
    const { words } = jobs.exports;
    this.rows = words.subarray(ROWS, ROWS + count * ROW_WORDS);
    this.end = count === 0 ? all.from : this.endOf(count - 1);
    this.lines = words[RESULT + LINES_WORD];
    this.lastLine = words[RESULT + LAST_LINE_WORD];
    this.characters = words[RESULT + CHARACTERS_WORD];
    this.isCut = words[RESULT + IS_CUT_WORD] !== 0;
  }

  /** Call this before anything that may scan another batch while this one is in use, such as a user's function. */
  keep(): void {
    this.rows = this.rows.slice();
  }

  startOf(index: number): number {
    return this.rows[index * ROW_WORDS + ROW_START];
  }

  endOf(index: number): number {
    return this.rows[index * ROW_WORDS + ROW_END];
  }

  /** A record's entry in `all`. */
  entryOf(index: number): number {
    return this.rows[index * ROW_WORDS + ROW_TAPE_END] - ENTRY_WORDS;
  }

  /** A record's tape, as a scan of it alone would have left it. */
  tapeOf(index: number): Tape {
    const { rows, all } = this;
    const row = index * ROW_WORDS;
    const first = index === 0 ? 0 : rows[row - ROW_WORDS + ROW_TAPE_END];
    const tape = new Tape(all.bytes, this.startOf(index), this.endOf(index));
    tape.words = all.words;
    tape.base = all.base + first;
    tape.length = rows[row + ROW_TAPE_END] - first;
    tape.lease = all.lease;
    return tape;
  }

  linesBefore(index: number): number {
    return this.rows[index * ROW_WORDS + ROW_LINES];
  }

  keyOf(index: number): string | undefined {
    if (!this.hasKeys) return undefined;
    const row = index * ROW_WORDS;
    return readString(this.all.bytes, this.rows[row + ROW_KEY_START], this.rows[row + ROW_KEY_END]);
  }
}

/** Its memory is its own, so whatever else is scanned meanwhile leaves a batch's tapes alone. */
export class BatchScanner {
  readonly jobs: JobKernel;
  private readonly arena: Arena;

  constructor(private readonly kernel: BatchKernel) {
    this.jobs = new JobKernel(kernel);
    this.arena = new Arena(kernel.words, BATCHES_AT / WORD_BYTES, BATCH_WORDS);
  }

  /** `from` is where a record starts, and `to` at most a window further. `framing` is one of the kernel's. */
  scan(
    bytes: Uint8Array,
    from: number,
    to: number,
    framing: number,
    maxDepth: number,
    maxBytes: number,
  ): Batch {
    const { kernel, arena } = this;
    copy(bytes, from, to, kernel.memory, INPUT_AT);
    const base = arena.claim();
    const depth = Math.min(maxDepth, KERNEL_DEPTH);
    const count = kernel.scanBatch(to - from, from, base * WORD_BYTES, depth, maxBytes, framing);
    const all = new Tape(bytes, from, to);
    arena.lend(all, count === 0 ? base : base + kernel.words[ROWS + (count - 1) * ROW_WORDS + ROW_TAPE_END]);
    return new Batch(count, this.jobs, all, framing === MEMBERS);
  }
}

let loaded: { readonly scanner: BatchScanner | undefined } | undefined;

/** Without WebAssembly there is none, and records are scanned one by one. */
export function batchScanner(): BatchScanner | undefined {
  if (loaded === undefined) {
    const kernel = instantiate<BatchKernel>(kernelHex(), {
      host: {
        nextState: (state: number, from: number, to: number) =>
          batchScanner()?.jobs.host?.nextState(state, from, to),
        isMasked: (from: number, to: number) => batchScanner()?.jobs.host?.isMasked(from, to),
      },
    });
    loaded = { scanner: kernel && new BatchScanner(kernel) };
  }
  return loaded.scanner;
}
