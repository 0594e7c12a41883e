// A signal searches its listeners whenever one is added or removed, and Node warns past ten. So it gets only one.
const watchers = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

function tellAll(this: AbortSignal): void {
  const callbacks = watchers.get(this) ?? [];
  watchers.delete(this);
  for (const callback of callbacks) callback();
}

/** Calls `callback` when the signal aborts, unless the function that this gives was called first. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = watchers.get(signal) ?? new Set();
  if (callbacks.size === 0) {
    watchers.set(signal, callbacks);
    signal.addEventListener("abort", tellAll, { once: true });
  }
  callbacks.add(callback);
  return () => {
    callbacks.delete(callback);
    // Node never collects a signal from `AbortSignal.any` while it has a listener.
    if (callbacks.size === 0) signal.removeEventListener("abort", tellAll);
  };
}

/**
 * Settles as `work` does, or rejects with the signal's reason once that aborts. The work itself goes on. Any number
 * of calls may share one signal.
 */
export function unlessAborted<Work>(
  work: Work,
  signal: AbortSignal | undefined,
): Work | Promise<Awaited<Work>> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const stopWatching = onAbort(signal, () => reject(signal.reason));
    Promise.resolve(work).then(resolve, reject).finally(stopWatching);
    signal.throwIfAborted();
  });
}
