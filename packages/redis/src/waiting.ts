import { unlessAborted } from "@dparval/core/adapter";

/** Like `unlessAborted`, but gives the work another `graceMs` after the signal aborts. */
export async function withGrace<T>(
  work: Promise<T>,
  signal: AbortSignal | undefined,
  graceMs: number,
): Promise<T> {
  try {
    return await unlessAborted(work, signal);
  } catch (error) {
    if (!signal?.aborted) throw error;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(reject, graceMs, signal.reason);
      work.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}

/** Waits a random time below a bound that doubles with each attempt, from `firstMs` up to `mostMs`. */
export function backOff(attempt: number, firstMs: number, mostMs: number): Promise<void> {
  const boundMs = Math.min(firstMs * 2 ** (attempt - 1), mostMs);
  return new Promise((resolve) => setTimeout(resolve, Math.random() * boundMs));
}
