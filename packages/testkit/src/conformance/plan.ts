import { randomUUID } from "node:crypto";
import type { Backend, Limitation } from "./backend.js";
import { carryCases } from "./carry-cases.js";
import { editCases } from "./edit-cases.js";
import { readCases } from "./read-cases.js";
import { type Case, Slot } from "./slot.js";
import { writeCases } from "./write-cases.js";

/** A case, bound to a backend. */
export interface PlannedCase {
  title: string;
  /** The backend's limitations that rule it out; empty if it runs. */
  skippedFor: Limitation[];
  run(): Promise<void>;
}

const editsByWrite = editCases((slot, stored, edit) => {
  edit(stored);
  return slot.send(stored);
});

const editsByUpdate = editCases(async (slot, _stored, edit) => {
  // Returns nothing, whatever `edit` does: an adapter may refuse a callback's result.
  await slot.backend.update?.(slot.key, (value) => void edit(value));
  return slot.read();
});

/** The whole suite for a backend, by group, with no test runner involved. */
export function planSuite(backend: Backend): Map<string, PlannedCase[]> {
  const groups = new Map([
    ["payloads", carryCases],
    ["reading", readCases],
    ["writing", writeCases],
    ["edits through write", editsByWrite],
  ]);
  checkBackend(backend, [...groups.values()].flat());
  if (backend.update) groups.set("edits through update", editsByUpdate);
  const bind = (testCase: Case): PlannedCase => ({
    title: testCase.title,
    skippedFor: testCase.needs?.filter((need) => backend.cannotKeep?.includes(need)) ?? [],
    run: () => runCase(backend, testCase),
  });
  return new Map(Array.from(groups, ([group, cases]) => [group, cases.map(bind)]));
}

/** Test files are seldom type-checked, so mistakes are named here. */
function checkBackend(backend: Backend, cases: Case[]): void {
  for (const method of ["writeRaw", "write", "read", "remove"] as const) {
    if (typeof backend[method] !== "function")
      throw new TypeError(`Backend ${backend.name} has no ${method}()`);
  }
  const known = new Set(cases.flatMap(({ needs }) => needs ?? []));
  for (const limitation of backend.cannotKeep ?? []) {
    if (known.has(limitation)) continue;
    throw new TypeError(
      `Backend ${backend.name} has an unknown "${limitation}" in cannotKeep; expected ${[...known].sort().join(", ")}`,
    );
  }
}

async function runCase(backend: Backend, testCase: Case): Promise<void> {
  const key = `dparval-testkit-${randomUUID()}`;
  const remove = async () => backend.remove(key);
  try {
    await testCase.run(new Slot(backend, key));
  } catch (error) {
    // The case's own failure is the one to report.
    await remove().catch(() => {});
    throw error;
  }
  await remove();
}
