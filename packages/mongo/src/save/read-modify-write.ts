// The loop of `update`: read, edit, and save on condition that the whole document is still as it was read.

import { setTimeout as sleep } from "node:timers/promises";
import type { Value } from "@dparval/core";
import { unlessAborted } from "@dparval/core/adapter";
import { isTransient } from "../driver/transaction.js";
import { toBson } from "../types/to-bson.js";
import { keyOf } from "./address.js";
import type { Attempt } from "./attempt.js";
import { NoDocumentMatched, UpdateConflict, UpdateOutcomeUnknown } from "./errors.js";

const LONGEST_BACKOFF_MS = 100;
/** Then the next in line goes ahead, so a callback that waits for another update cannot deadlock. */
const LONGEST_TURN_MS = 1000;

export interface Job {
  /** The key of the collection. */
  readonly target: string;
  readonly maxAttempts: number;
  readonly signal: AbortSignal | undefined;
  read(): Promise<Value | undefined>;
  edit(document: Value): unknown;
  save(document: Value): Promise<Attempt>;
}

/** By document, the end of the last turn. Left to race, n updates in one process would take n²/2 attempts. */
const lines = /* @__PURE__ */ new Map<string, Promise<void>>();

function enterLine(key: string): { readonly ahead: Promise<void> | undefined; leave(): void } {
  const ahead = lines.get(key);
  let leave = () => {};
  const left = new Promise<void>((resolve) => {
    leave = resolve;
  });
  const over = Promise.resolve(ahead).then(async () => {
    const timer = setTimeout(leave, LONGEST_TURN_MS);
    await left;
    clearTimeout(timer);
    if (lines.get(key) === over) lines.delete(key);
  });
  lines.set(key, over);
  return { ahead, leave };
}

export async function readModifyWrite(job: Job): Promise<Value | undefined> {
  const { signal } = job;
  let document = await job.read();
  if (document === undefined) return undefined;
  const line = enterLine(`${job.target}/${keyOf(toBson(document.path("_id")))}`);
  try {
    if (line.ahead !== undefined) {
      await unlessAborted(line.ahead, signal);
      document = await job.read();
    }
    for (let attempts = 1; document !== undefined; attempts++) {
      const returned = await unlessAborted(job.edit(document), signal);
      if (typeof returned === "object" && returned !== null && returned !== document)
        throw new TypeError(
          "The callback of update returned an object, which is not saved; edit the document in place",
        );
      const { outcome, error } = await job.save(document);
      if (outcome.status === "saved") return document;
      if (outcome.status === "unknown" && !isTransient(error)) throw new UpdateOutcomeUnknown(error);
      if (!(error instanceof NoDocumentMatched)) throw error;
      if (attempts === job.maxAttempts) throw new UpdateConflict(attempts);
      await unlessAborted(sleep(Math.random() * Math.min(2 ** attempts, LONGEST_BACKOFF_MS)), signal);
      document = await job.read();
    }
    return undefined;
  } finally {
    line.leave();
  }
}
