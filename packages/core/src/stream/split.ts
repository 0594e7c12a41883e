import { type Settings, toSettings } from "../value/model/settings.js";
import { onAbort } from "./on-abort.js";
import type { SplitOptions } from "./read-options.js";
import type { Sink } from "./sink.js";
import { type ByteSource, checkSource, openSource, releasing } from "./source.js";
import { Input } from "./split/input.js";
import { Reader } from "./split/reader.js";

export function unlessAborted<Result>(
  waiting: Result | PromiseLike<Result>,
  signal: AbortSignal | undefined,
): Result | PromiseLike<Result> {
  if (signal === undefined) return waiting;
  return new Promise((resolve, reject) => {
    const stopWatching = onAbort(signal, () => reject(signal.reason));
    Promise.resolve(waiting).then(resolve, reject).finally(stopWatching);
    signal.throwIfAborted();
  });
}

async function* run<Item>(
  source: ByteSource,
  reader: Reader<Item>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Item[], void> {
  const chunks = openSource(source);
  let isBetweenChunks = false;
  try {
    while (!reader.isDone) {
      signal?.throwIfAborted();
      isBetweenChunks = false;
      const { done, value } = await unlessAborted(chunks.next(), signal);
      isBetweenChunks = true;
      for (const step of done ? reader.end() : reader.read(value)) {
        if (Array.isArray(step)) yield step;
        else await unlessAborted(step, signal);
        signal?.throwIfAborted();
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
  const settings = toSettings(options);
  const input = new Input();
  input.line = firstLine;
  const reader = new Reader(options, settings, sinkFor(settings), input);
  return releasing(source, run(source, reader, options.signal ?? undefined));
}
