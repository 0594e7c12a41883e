import { asBytes, concat } from "../../text/bytes.js";
import { toSteps } from "../../value/model/path.js";
import type { Settings } from "../../value/model/settings.js";
import type { SplitOptions } from "../read-options.js";
import type { Sink } from "../sink.js";
import { splitAtPath, splitOneArray } from "./at-path.js";
import { refusesBinary } from "./binary.js";
import { splitDocuments } from "./documents.js";
import { Input } from "./input.js";
import { HAND_OVER, Records, type Splitter } from "./records.js";
import { Transcoder } from "./transcoder.js";

/** The reader copies what it is given, so a huge chunk goes in a little at a time. */
const SLICE_LENGTH = 131072;

/** Items to hand on, or a promise from `onRest` to wait for. */
type Step<Item> = Item[] | PromiseLike<unknown>;

function* unlessBinary(records: Records, splitter: Splitter): Splitter {
  if (!(yield* refusesBinary(records))) yield* splitter;
}

function splitterFor(records: Records, { elements }: SplitOptions): Splitter {
  if (elements === true) return splitOneArray(records);
  if (typeof elements === "string" || Array.isArray(elements)) return splitAtPath(records, toSteps(elements));
  return splitDocuments(records);
}

/** Turns chunks into arrays of what its sink makes of the records. */
export class Reader<Item> {
  /** No more input is wanted. */
  isDone = false;
  private readonly transcoder = new Transcoder();
  private readonly records: Records;
  private readonly splitter: Splitter;
  private readonly onRest: SplitOptions["onRest"];

  constructor(
    options: SplitOptions,
    settings: Settings,
    sink: Sink<Item>,
    private readonly input = new Input(),
  ) {
    this.records = new Records(input, settings, sink);
    this.splitter = unlessBinary(this.records, splitterFor(this.records, options));
    this.onRest = options.onRest;
  }

  read(chunk: unknown): Generator<Step<Item>, void> {
    const whole = typeof chunk === "string" ? chunk : asBytes(chunk);
    return whole === undefined || whole.length <= SLICE_LENGTH ? this.take(chunk) : this.takeInSlices(whole);
  }

  private *takeInSlices(whole: string | Uint8Array): Generator<Step<Item>, void> {
    for (let at = 0; at < whole.length && !this.isDone; at += SLICE_LENGTH) {
      const end = at + SLICE_LENGTH;
      yield* this.take(typeof whole === "string" ? whole.slice(at, end) : whole.subarray(at, end));
    }
  }

  end(): Generator<Step<Item>, void> {
    this.input.append(this.transcoder.flush());
    this.input.ended = true;
    return this.split();
  }

  private take(slice: unknown): Generator<Step<Item>, void> {
    this.input.append(this.transcoder.convert(slice));
    return this.split();
  }

  /** Goes as far as the input that has arrived allows. */
  *split(): Generator<Step<Item>, void> {
    for (;;) {
      let pause: ReturnType<Splitter["next"]>;
      try {
        pause = this.splitter.next();
      } finally {
        // If `where` throws, the records before that one still arrive.
        if (this.records.hasReady) yield this.records.handOver() as Item[];
      }
      this.isDone = pause.done === true;
      if (pause.value === undefined) return;
      if (pause.value === HAND_OVER) continue;
      const result = this.onRest?.call(undefined, pause.value) as PromiseLike<unknown> | undefined;
      if (typeof result?.then === "function") yield result;
    }
  }
}

/** The records of an input that is all there. UTF-8 bytes are borrowed, not copied. */
export function* readWhole<Item>(
  whole: unknown,
  options: SplitOptions,
  settings: Settings,
  sink: Sink<Item>,
): Generator<Item, void> {
  const transcoder = new Transcoder();
  const bytes = transcoder.convert(whole);
  const last = transcoder.flush();
  const input = new Input(last.length === 0 ? bytes : concat([bytes, last]));
  for (const step of new Reader(options, settings, sink, input).split()) if (Array.isArray(step)) yield* step;
}
