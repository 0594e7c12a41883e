import { unlessAborted } from "@dparval/core/adapter";
import { describeKey, UpdateStalled } from "../errors.js";

interface Waiter {
  resolve(): void;
  reject(error: Error): void;
  next: Waiter | undefined;
}

/** Those who wait for a key that an update holds. */
interface Line {
  first: Waiter | undefined;
  last: Waiter | undefined;
  /** The holder's callback is on the call stack. */
  calling: boolean;
}

/** Lets one client's updates of a key run one at a time, in order. Left to race, n of them take n²/2 attempts. */
export class KeyQueue {
  private readonly lines = new Map<string, Line>();

  /** Takes the key, or gives a promise of it. Unless that rejects, {@link leave} must follow. */
  enter(key: string, signal: AbortSignal | undefined): Promise<void> | undefined {
    const line = this.lines.get(key);
    if (line === undefined) {
      this.lines.set(key, { first: undefined, last: undefined, calling: false });
      return undefined;
    }
    if (line.calling) {
      throw new TypeError(
        `A callback for ${describeKey(key)} called update on that same key; edit its document instead`,
      );
    }
    const turn = new Promise<void>((resolve, reject) => {
      const waiter: Waiter = { resolve, reject, next: undefined };
      if (line.last === undefined) line.first = waiter;
      else line.last.next = waiter;
      line.last = waiter;
    });
    if (signal === undefined) return turn;
    return unlessAborted(turn, signal).catch((error) => {
      // Its place in the line remains, and passes the key on.
      turn.then(
        () => this.leave(key),
        () => {},
      );
      throw error;
    });
  }

  leave(key: string): void {
    const line = this.lines.get(key) as Line;
    const waiter = line.first;
    if (waiter === undefined) {
      this.lines.delete(key);
      return;
    }
    line.first = waiter.next;
    if (line.first === undefined) line.last = undefined;
    waiter.resolve();
  }

  /**
   * Runs the user's code for the key's holder. Code that waits for an update of the same key would wait for
   * ever: that is refused at once before its first `await`, and after `maxStallMs` otherwise. AsyncLocalStorage
   * could tell sooner, but on Node 20 it slows every promise in the process.
   */
  call(key: string, code: () => unknown, maxStallMs: number, signal: AbortSignal | undefined): unknown {
    const line = this.lines.get(key) as Line;
    let result: unknown;
    line.calling = true;
    try {
      result = code();
    } finally {
      line.calling = false;
    }
    if (typeof (result as PromiseLike<unknown> | undefined)?.then !== "function") return result;

    const watchdog = setInterval(() => {
      for (; line.first !== undefined; line.first = line.first.next)
        line.first.reject(new UpdateStalled(key, maxStallMs));
      line.last = undefined;
    }, maxStallMs).unref();
    return unlessAborted(Promise.resolve(result), signal).finally(() => clearInterval(watchdog));
  }
}
