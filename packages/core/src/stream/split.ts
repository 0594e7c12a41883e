// Runs a splitter: feeds it the source's chunks, and hands on what its sink has made.
import { binaryFormat, isSurelyText, SIGNATURE_BYTES } from "../scan/formats.js";
import { toSteps } from "../value/model/path.js";
import { type Settings, toSettings } from "../value/model/settings.js";
import { unlessAborted } from "./on-abort.js";
import type { SplitOptions } from "./read-options.js";
import type { Sink } from "./sink.js";
import { type ByteSource, checkSource, openSource, releasing } from "./source.js";
import { splitAtPath, splitOneArray } from "./split/at-path.js";
import { splitDocuments } from "./split/documents.js";
import { Input } from "./split/input.js";
import { HAND_OVER, Records, type Splitter } from "./split/records.js";
import { Transcoder, toUtf8 } from "./split/transcoder.js";

/** Items to hand on, a promise from `onRest` to wait for, or `undefined` to ask for more input. */
type Step<Item> = Item[] | PromiseLike<unknown> | undefined;

/** A stream in a binary format gets one error and is not read, since some of its lines might pass for JSON. */
function* unlessBinary(records: Records, splitter: Splitter): Splitter {
  const { input } = records;
  for (let length = 1; length <= SIGNATURE_BYTES && (yield* input.has(length)); length++)
    if (isSurelyText(input.peek(length))) return yield* splitter;
  const format = binaryFormat(input.peek(input.available));
  yield* format === undefined ? splitter : records.giveUpWith(format);
}

function splitterFor(records: Records, { elements }: SplitOptions): Splitter {
  if (elements === true) return splitOneArray(records);
  if (typeof elements === "string" || Array.isArray(elements)) return splitAtPath(records, toSteps(elements));
  return splitDocuments(records);
}

function* drive<Item>(
  splitter: Splitter,
  items: Item[],
  onRest: SplitOptions["onRest"],
): Generator<Step<Item>, void> {
  for (;;) {
    let pause: ReturnType<Splitter["next"]>;
    try {
      pause = splitter.next();
    } finally {
      // If the sink throws, the items before that still arrive.
      if (items.length > 0) yield items.splice(0);
    }
    if (pause.done) return;
    if (pause.value === undefined) yield;
    else if (pause.value !== HAND_OVER) {
      const result = onRest?.(pause.value) as PromiseLike<unknown> | undefined;
      if (typeof result?.then === "function") yield result;
    }
  }
}

/** Not a generator itself, so that bad options throw at once. */
function stepsOf<Item>(
  input: Input,
  options: SplitOptions,
  sinkFor: (settings: Settings) => Sink<Item>,
): Generator<Step<Item>, void> {
  const settings = toSettings(options);
  const items: Item[] = [];
  const records = new Records(input, settings, sinkFor(settings), items);
  return drive(unlessBinary(records, splitterFor(records, options)), items, options.onRest);
}

async function* feed<Item>(
  source: ByteSource,
  input: Input,
  steps: Iterable<Step<Item>>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Item[], void> {
  const chunks = openSource(source);
  const transcoder = new Transcoder();
  let isBetweenChunks = false;
  try {
    for (const step of steps) {
      signal?.throwIfAborted();
      if (Array.isArray(step)) yield step;
      else if (step !== undefined) await unlessAborted(step, signal);
      else {
        if (transcoder.isEmpty) {
          isBetweenChunks = false;
          const { done, value } = await unlessAborted(chunks.next(), signal);
          isBetweenChunks = true;
          if (done) input.isComplete = true;
          else transcoder.add(value);
        }
        input.append(input.isComplete ? transcoder.flush() : transcoder.take());
      }
    }
  } finally {
    // A failure to close must not hide why the read ended. A source that is still waiting may never answer.
    const released = chunks.close(isBetweenChunks).catch(() => {});
    if (isBetweenChunks) await released;
  }
}

/**
 * Splits a source into records, and gives what a sink makes of them, in arrays that are never empty and never
 * held back for more input. However it ends, it releases the source. `checkSplitOptions` must have passed `options`.
 */
export function split<Item>(
  caller: string,
  source: ByteSource,
  options: SplitOptions,
  sinkFor: (settings: Settings) => Sink<Item>,
  firstLine = 1,
): AsyncGenerator<Item[], void> {
  checkSource(caller, source);
  const input = new Input();
  input.line = firstLine;
  return releasing(
    source,
    feed(source, input, stepsOf(input, options, sinkFor), options.signal ?? undefined),
  );
}

/** The same for an input that is all there. UTF-8 bytes are borrowed, not copied. */
export function* splitWhole<Item>(
  whole: unknown,
  options: SplitOptions,
  sinkFor: (settings: Settings) => Sink<Item>,
): Generator<Item, void> {
  for (const step of stepsOf(new Input(toUtf8(whole)), options, sinkFor)) {
    options.signal?.throwIfAborted();
    if (Array.isArray(step)) yield* step;
    else throw new TypeError("fromLines cannot wait for the promise that onRest returned; use readValues");
  }
}
