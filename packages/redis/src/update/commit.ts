// One compare-and-set, from sending it to knowing what became of it.
import { unlessAborted } from "@dparval/core/adapter";
import type { Connection } from "../clients/connection.js";
import { runScript } from "../clients/script.js";
import { namingKey, UpdateOutcomeUnknown } from "../errors.js";
import { backOff, withGrace } from "../waiting.js";
import type { Receipt } from "./receipts.js";
import { CANCEL, OPEN, WRITE } from "./scripts.js";
import type { Snapshot } from "./snapshot.js";

/** Long enough for a healthy server's reply, so that an abort rarely leaves the outcome open. */
const ABORT_GRACE_MS = 250;
const CANCEL_ATTEMPTS = 6;
/** Errors that Redis gives before it writes. Another may come from a proxy that did pass the command on. */
const REFUSAL = /\b(?:WRONGTYPE|OOM|READONLY|NOPERM|NOAUTH|CROSSSLOT|NOREPLICAS|MISCONF|LOADING|BUSY)\b/;

export interface Write {
  readonly key: string;
  readonly snapshot: Snapshot;
  readonly bytes: Buffer;
  readonly ttlMs: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly receipt: Receipt;
  readonly receiptTtlMs: number;
}

/** The arguments that tie a write, and its cancellation, to one state of the receipt. */
type Claim = [expectedState: string, number: string, receiptTtlMs: string];

/** With "receipt lost" nothing was written either, but the key was not looked at. */
export type Outcome = "applied" | "refused" | "receipt lost";

/**
 * Stores the bytes if the key is as in the snapshot, and says what happened. Unless it rejects with
 * UpdateOutcomeUnknown, no copy of the command can act any more.
 */
export async function commit(connection: Connection, write: Write): Promise<Outcome> {
  const { key, receipt, receiptTtlMs, signal } = write;
  signal?.throwIfAborted();
  const now = performance.now();
  // A write that fails or is aborted in the offline queue looks like one that was sent, so OPEN waits there instead.
  const mayWrite = now < receipt.freshUntil && connection.isReady();
  let state = mayWrite ? write.snapshot[1]?.toString("latin1") : undefined;
  if (state === undefined) {
    const opening = connection.evaluate<Buffer>("eval", OPEN, [receipt.key], [`${receiptTtlMs}`]);
    state = String(await unlessAborted(opening, signal));
    receipt.freshUntil = now + receiptTtlMs / 2;
    signal?.throwIfAborted();
  }

  // Spoiled until `send` has learnt the outcome.
  receipt.spoiled = true;
  try {
    const claim: Claim = [state, `${++receipt.writes}`, `${receiptTtlMs}`];
    const outcome = await withGrace(send(connection, write, claim), signal, ABORT_GRACE_MS);
    receipt.freshUntil = now + receiptTtlMs / 2;
    return outcome;
  } catch (cause) {
    if (!receipt.spoiled || cause instanceof UpdateOutcomeUnknown) throw cause;
    throw new UpdateOutcomeUnknown(key, "it was aborted while its write was unanswered", { cause });
  }
}

async function send(connection: Connection, write: Write, claim: Claim): Promise<Outcome> {
  const { key, receipt, bytes, ttlMs } = write;
  const [old] = write.snapshot;
  const watch = connection.watchResends();
  const expiry = ttlMs === undefined ? ["KEEPTTL"] : ["PX", `${ttlMs}`];
  const condition = old === null ? ["absence", ""] : ["bytes", old];
  let state: unknown;
  let failure: { cause: unknown } | undefined;
  try {
    state = await runScript(watch, WRITE, [key, receipt.key], [...claim, ...condition, bytes, ...expiry]);
  } catch (cause) {
    failure = { cause };
  }

  // If the only copy was answered, that answer is the whole story. Otherwise only the receipt can tell.
  const answered = failure === undefined || REFUSAL.test(String(failure.cause));
  const certain = answered && watch.sentOnce();
  if (failure !== undefined && !certain) state = await cancel(connection, write, claim, failure);

  const applied = String(state) === `applied:${claim[1]}`;
  const refused = String(state) === `refused:${claim[1]}`;
  if (!applied && !refused && !certain) {
    throw new UpdateOutcomeUnknown(key, "its receipt expired or was removed before it was read", failure);
  }
  receipt.spoiled = false;
  if (!applied && failure !== undefined) throw namingKey(failure.cause, key);
  return applied ? "applied" : refused ? "refused" : "receipt lost";
}

/** A command that timed out or lost its connection may have run, or may yet. This settles which. */
async function cancel(
  connection: Connection,
  write: Write,
  claim: Claim,
  failure: ErrorOptions,
): Promise<unknown> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await connection.evaluate("eval", CANCEL, [write.receipt.key], claim);
    } catch {
      if (attempt === CANCEL_ATTEMPTS || connection.isClosed() || write.signal?.aborted) {
        const reason = `its write failed (${String(failure.cause)}), and its receipt cannot be reached`;
        throw new UpdateOutcomeUnknown(write.key, reason, failure);
      }
      await backOff(attempt, 200, 1000);
    }
  }
}
