import { checkOptions } from "../value/options.js";
import { Value } from "../value/value.js";
import { onAbort } from "./on-abort.js";
import { Queue } from "./queue.js";

/** Options of {@link ValueChannel.send} and {@link ValueChannel.receive}. */
export interface WaitOptions {
  /** Ends the wait: the call rejects with the signal's reason, and has sent or taken nothing. */
  signal?: AbortSignal;
}

interface Waiter {
  /** What a sender wants to send. */
  readonly value: Value | undefined;
  resolve(value?: Value): void;
  reject(reason: unknown): void;
}

function signalOf(caller: string, options: WaitOptions | undefined): AbortSignal | undefined {
  // `list.map(channel.send, channel)` passes an index.
  if (typeof options === "number" || options === undefined || options === null) return undefined;
  checkOptions(caller, options, ["signal"]);
  // A signal has no keys of its own, and would pass for empty options.
  if ("aborted" in options) throw new TypeError(`${caller} takes a signal as { signal }`);
  options.signal?.throwIfAborted();
  return options.signal;
}

function wait(
  queue: Queue<Waiter>,
  value: Value | undefined,
  signal: AbortSignal | undefined,
): Promise<Value | undefined> {
  return new Promise((resolve, reject) => {
    const stopWatching =
      signal &&
      onAbort(signal, () => {
        queue.remove(link);
        reject(signal.reason);
      });
    const settling =
      <Result>(settle: (result: Result) => void) =>
      (result: Result): void => {
        stopWatching?.();
        settle(result);
      };
    const link = queue.add({
      value,
      resolve: settling<Value | undefined>(resolve),
      reject: settling(reject),
    });
  });
}

/**
 * Passes Values between async tasks by the rules of a Go channel: first in, first out, each to one receiver.
 *
 * @example
 * ```ts
 * import { ValueChannel } from "@dparval/core";
 *
 * const channel = new ValueChannel(1);
 * await channel.send({ id: 1 });
 * channel.close();
 * for await (const value of channel) console.log(value.text()); // {"id":1}
 * ```
 */
export class ValueChannel implements AsyncIterable<Value> {
  private readonly capacity: number;
  private readonly buffered = new Queue<Value>();
  private readonly senders = new Queue<Waiter>();
  private readonly receivers = new Queue<Waiter>();
  private closing: { readonly error: unknown } | undefined = undefined;

  /** `capacity` is how many Values may wait for a receiver. With 0, each `send` waits for one. */
  constructor(capacity = 0) {
    if (!(capacity >= 0) || Math.floor(capacity) !== capacity) {
      throw new RangeError(`A channel's capacity must be a whole number, 0 or more, not ${String(capacity)}`);
    }
    this.capacity = capacity;
  }

  /** Sends a Value or a plain JavaScript value, and waits while the channel is full. It rejects once closed. */
  async send(x: unknown, options?: WaitOptions): Promise<void> {
    const signal = signalOf("send", options);
    if (this.closing !== undefined) throw this.closedError();
    const value = Value.from(x);
    const receiver = this.receivers.take();
    if (receiver !== undefined) receiver.resolve(value);
    else if (this.buffered.size < this.capacity) this.buffered.add(value);
    else await wait(this.senders, value, signal);
  }

  /** The next Value. Once the channel is closed and drained it gives `undefined`, or rejects with the closing error. */
  async receive(options?: WaitOptions): Promise<Value | undefined> {
    const signal = signalOf("receive", options);
    const sender = this.senders.take();
    if (sender !== undefined) {
      this.buffered.add(sender.value as Value);
      sender.resolve();
    }
    if (this.buffered.size > 0) return this.buffered.take();
    if (this.closing === undefined) return wait(this.receivers, undefined, signal);
    if (this.closing.error !== undefined) throw this.closing.error;
    return undefined;
  }

  /** Ends the channel, with an error for its receivers if one is given. Closing again does nothing. */
  close(error?: unknown): void {
    if (this.closing !== undefined) return;
    this.closing = { error };
    while (this.senders.size > 0) this.senders.take()?.reject(this.closedError());
    for (let receiver = this.receivers.take(); receiver !== undefined; receiver = this.receivers.take()) {
      if (error === undefined) receiver.resolve();
      else receiver.reject(error);
    }
  }

  /** Receives until the channel is closed and drained. Leaving the loop leaves it open for other receivers. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Value, void> {
    for (let value = await this.receive(); value !== undefined; value = await this.receive()) yield value;
  }

  private closedError(): Error {
    const cause = this.closing?.error;
    return new Error("Cannot send on a closed channel", cause === undefined ? undefined : { cause });
  }
}
