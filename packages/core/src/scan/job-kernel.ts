// Runs jobs in the batch kernel, and holds their programs. job-format.ts says what those look like.
import { allocate } from "../text/bytes.js";
import { REFUSED, TEXT_BYTES } from "./job-format.js";
import type { KernelMemory } from "./kernel.js";
import {
  INPUT_AT,
  KERNEL_DEPTH,
  KEYS_AT,
  LONGEST_RECORD,
  NOTES_AT,
  NOTES_WORD,
  OUTPUT_AT,
  PROGRAMS_AT,
  RESULT_AT,
  WRITTEN_WORD,
} from "./kernel-memory.js";
import type { Tape } from "./tape.js";
import { WORD_BYTES } from "./tape-format.js";

const RESULT = RESULT_AT / WORD_BYTES;
const NO_NOTES = /* @__PURE__ */ new Int32Array(0);

/** assembly/job.ts documents them. */
export interface JobExports extends KernelMemory {
  runRows(
    count: number,
    origin: number,
    tape: number,
    where: number,
    edits: number,
    select: number,
    format: number,
  ): number;
  runOne(
    length: number,
    maxDepth: number,
    where: number,
    edits: number,
    select: number,
    format: number,
  ): number;
}

/** Answers the kernel's questions, which assembly/host.ts documents. */
export interface Host {
  nextState(state: number, from: number, to: number): number;
  isMasked(from: number, to: number): boolean;
}

/** A job in the kernel's memory: the addresses of its programs. */
export interface Loaded {
  readonly where: number;
  readonly edits: number;
  readonly select: number;
  readonly host?: Host;
}

/** What a run gives. It is a copy, so the next run may begin while this is in use. */
export interface Outcome {
  readonly output: Uint8Array;
  /** How many records are in it. */
  readonly written: number;
  readonly notes: Int32Array;
}

/** The programs of all jobs share one stretch of memory. It is a cache: once it is half full, all of them go. */
export class JobKernel {
  /** Changes whenever the programs go. */
  epoch = 1;
  /** That of the job that is running. */
  host: Host | undefined = undefined;
  /** Whether something did not fit, and got the address 0. */
  isFull = false;
  private top = PROGRAMS_AT;
  /** Views of the output, by length. Making one each time costs a small record a tenth of its time. */
  private readonly shortOutputs = new Array<Uint8Array | undefined>(1024);

  constructor(readonly exports: JobExports) {}

  /** Call this before loading or running a job, and never during a run. */
  makeRoom(): void {
    if (this.top < (PROGRAMS_AT + OUTPUT_AT) / 2 && !this.isFull) return;
    this.exports.memory.fill(0, KEYS_AT, this.top);
    this.top = PROGRAMS_AT;
    this.isFull = false;
    this.epoch++;
  }

  /** Gives the address of so many zeros. */
  reserve(bytes: number): number {
    const address = this.top;
    this.isFull ||= address + bytes > OUTPUT_AT;
    if (this.isFull) return 0;
    this.top += (bytes + 7) & ~7;
    return address;
  }

  /** Stores a structure, given as the word at each offset. */
  put(bytes: number, words: Readonly<Record<number, number>>): number {
    const address = this.reserve(bytes);
    if (address !== 0)
      for (const offset in words) this.exports.words[(address + Number(offset)) / WORD_BYTES] = words[offset];
    return address;
  }

  putText(text: Uint8Array): number {
    const address = this.put(TEXT_BYTES + text.length, { 0: text.length });
    if (address !== 0) this.exports.memory.set(text, address + TEXT_BYTES);
    return address;
  }

  /** `all` is the tape of the batch that was scanned last, with no run since. */
  runRows({ where, edits, select, host }: Loaded, format: number, count: number, all: Tape): Outcome {
    this.host = host;
    return this.outcome(
      this.exports.runRows(count, all.from, all.base * WORD_BYTES, where, edits, select, format),
    );
  }

  /** Gives `undefined` for bytes that are too long, or that the kernel does not accept as JSON. */
  runOne(
    { where, edits, select, host }: Loaded,
    format: number,
    bytes: Uint8Array,
    maxDepth: number,
  ): Outcome | undefined {
    if (bytes.length > LONGEST_RECORD) return undefined;
    this.exports.memory.set(bytes, INPUT_AT);
    this.host = host;
    const length = this.exports.runOne(
      bytes.length,
      Math.min(maxDepth, KERNEL_DEPTH),
      where,
      edits,
      select,
      format,
    );
    return length === REFUSED ? undefined : this.outcome(length);
  }

  private outcome(length: number): Outcome {
    const { memory, words } = this.exports;
    this.host = undefined;
    const output = allocate(length);
    const written = this.shortOutputs[length] ?? memory.subarray(OUTPUT_AT, OUTPUT_AT + length);
    if (length < this.shortOutputs.length) this.shortOutputs[length] = written;
    output.set(written);
    const noteWords = words[RESULT + NOTES_WORD];
    const notes =
      noteWords === 0 ? NO_NOTES : words.slice(NOTES_AT / WORD_BYTES, NOTES_AT / WORD_BYTES + noteWords);
    return { output, written: words[RESULT + WRITTEN_WORD], notes };
  }
}

/** Keeps what `load` gives for as long as its programs stay. That is `undefined` where they are too large. */
export function whileLoaded<Result>(
  load: (kernel: JobKernel) => Result,
): (kernel: JobKernel) => Result | undefined {
  let loaded: Result | undefined;
  let epoch = 0;
  let isTooLarge = false;
  return (kernel) => {
    kernel.makeRoom();
    if (epoch !== kernel.epoch && !isTooLarge) {
      loaded = load(kernel);
      epoch = kernel.epoch;
      isTooLarge = kernel.isFull;
    }
    return isTooLarge ? undefined : loaded;
  };
}
