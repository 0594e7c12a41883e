// Drivers from 7.10 on ignore `timeoutMS`, but all close the connection of a command whose `signal` aborts.
import { MongoOperationTimeoutError } from "mongodb";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface Limits {
  timeoutMS?: number | undefined;
  signal?: AbortSignal | undefined;
}

/** The options with `timeoutMS` folded into `signal`, and a function that stops the clock. */
export function startClock<T extends Limits>(given: T): [options: T, stop: () => void] {
  const { timeoutMS, ...options } = given;
  if (timeoutMS === undefined || timeoutMS === 0) return [given, () => {}];
  if (!(timeoutMS > 0)) throw new RangeError("timeoutMS must be a number of milliseconds, 0 or more");
  const clock = new AbortController();
  const expire = () => clock.abort(new MongoOperationTimeoutError(`Timed out after ${timeoutMS} ms`));
  const timer = setTimeout(expire, Math.min(timeoutMS, LONGEST_TIMER_MS)).unref();
  const signal = given.signal ? AbortSignal.any([given.signal, clock.signal]) : clock.signal;
  return [{ ...options, signal } as T, () => clearTimeout(timer)];
}

export async function withClock<T extends Limits, R>(given: T, run: (options: T) => Promise<R>): Promise<R> {
  const [options, stop] = startClock(given);
  return run(options).finally(stop);
}
