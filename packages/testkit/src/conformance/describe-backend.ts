import { describe, it } from "vitest";
import type { Backend } from "./backend.js";
import { planSuite } from "./plan.js";

// Vitest's default of five seconds is too short for megabytes over a network.
const CASE_TIMEOUT_MS = 120_000;

/**
 * Declares the conformance suite for a backend in the current vitest file. The backend is first used when
 * the tests run, so it may connect in `beforeAll`. A run makes several hundred calls, one at a time.
 *
 * It stores every JSON type, large integers, unusual keys, deep and large documents, and payloads that are not JSON, and
 * makes every kind of edit. A rounded 64-bit integer or a lost edit always fails.
 *
 * @example
 * ```ts
 * const store = new Map<string, Uint8Array>();
 * describeBackend({
 *   name: "memory",
 *   writeRaw: (key, payload) => store.set(key, payload),
 *   write: (key, value) => store.set(key, value.bytes()),
 *   read(key) {
 *     const bytes = store.get(key);
 *     return bytes && Value.fromBytes(bytes);
 *   },
 *   remove: (key) => store.delete(key),
 * });
 * ```
 */
export function describeBackend(backend: Backend): void {
  const groups = planSuite(backend);
  describe(`${backend.name} conformance`, { concurrent: false, timeout: CASE_TIMEOUT_MS }, () => {
    for (const [group, cases] of groups) {
      describe(group, () => {
        for (const { title, skippedFor, run } of cases) {
          if (skippedFor.length === 0) it(title, run);
          else it.skip(`${title} (cannot keep ${skippedFor.join(", ")})`, run);
        }
      });
    }
  });
}
