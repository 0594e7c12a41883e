// Pauses, and waits that a signal can cut short.

const listenersBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

/** Many updates may share a signal, and Node warns from the eleventh listener on, so they share one too. */
function listenersOf(signal: AbortSignal): Set<() => void> {
  const known = listenersBySignal.get(signal);
  if (known !== undefined) return known;
  const listeners = new Set<() => void>();
  listenersBySignal.set(signal, listeners);
  signal.addEventListener("abort", () => {
    for (const listener of listeners) listener();
  });
  return listeners;
}

/** Settles as `work` does, or rejects with the signal's reason, `graceMs` after it aborts. The work goes on. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined, graceMs = 0): Promise<T> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const onAbort = () => {
      if (graceMs === 0) reject(signal.reason);
      else timer = setTimeout(reject, graceMs, signal.reason);
    };
    const listeners = listenersOf(signal).add(onAbort);
    if (signal.aborted) onAbort();
    work.then(resolve, reject).finally(() => {
      listeners.delete(onAbort);
      clearTimeout(timer);
    });
  });
}

/** Waits a random time below a bound that doubles with each attempt, from `firstMs` up to `mostMs`. */
export function backOff(attempt: number, firstMs: number, mostMs: number): Promise<void> {
  const boundMs = Math.min(firstMs * 2 ** (attempt - 1), mostMs);
  return new Promise((resolve) => setTimeout(resolve, Math.random() * boundMs));
}
