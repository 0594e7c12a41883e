// Sends requests as one command, and tells from the reply what became of each.
import { unlessAborted } from "@dparval/core/adapter";
import {
  type BulkWriteResult,
  type ClientBulkWriteResult,
  type MongoBulkWriteError,
  type MongoClientBulkWriteError,
  MongoServerError,
  type WriteError,
} from "mongodb";
import type { Target, WriteOptions } from "../driver/connection.js";
import { hasBulkWrite, PLAIN_REPLY } from "../driver/deployment.js";
import { keysOf } from "../place.js";
import type { Channel } from "./fence.js";
import { looksLike } from "./guards.js";
import { abortsTransaction, isRefusal, unwrapped } from "./refusal.js";
import { isConditional, type Request } from "./request.js";
import { readMany } from "./stored.js";

export interface Verdict {
  /** `"missed"` is a refusal because no document matched. */
  readonly status: "saved" | "missed" | "refused" | "unknown";
  readonly error?: unknown;
}

export interface Reply {
  /** In the order of the requests. */
  readonly verdicts: readonly Verdict[];
  /** How many documents changed. */
  readonly modified: number;
}

const SAVED: Verdict = { status: "saved" };
export const MISSED: Verdict = { status: "missed" };
const VALIDATION_FAILED = 121;

export function isUnknown({ status }: Verdict): boolean {
  return status === "unknown";
}

/** The driver marks a session after a network error, on which it may have sent the command again. */
export function mayHaveRetried({ session }: Channel): boolean {
  return !session.hasEnded && !session.inTransaction() && session.serverSession.isDirty;
}

export function isAcknowledged(target: Target, options: WriteOptions): boolean {
  return (options.writeConcern?.w ?? target.collection.writeConcern?.w) !== 0;
}

function failure(error: unknown, channel: Channel): Verdict {
  return { status: isRefusal(error, mayHaveRetried(channel)) ? "refused" : "unknown", error };
}

function forAll(requests: readonly Request[], verdict: Verdict): Reply {
  return { verdicts: requests.map(() => verdict), modified: 0 };
}

async function updateOne(
  channel: Channel,
  { filter, update }: Request,
  options: WriteOptions,
): Promise<Reply> {
  const result = await channel.target.collection.updateOne(filter, update, { ...options, upsert: false });
  return {
    verdicts: [result.acknowledged && result.matchedCount === 0 ? MISSED : SAVED],
    modified: result.modifiedCount,
  };
}

/**
 * An `update` command only counts its matches. When some missed, the documents show which: those that are gone, or
 * that lack what was written. If that does not add up to the count, someone else has written the same, or since.
 */
async function findMisses(
  { target }: Channel,
  requests: readonly Request[],
  matched: number,
  options: WriteOptions,
): Promise<Verdict[]> {
  if (matched === requests.length || matched === 0)
    return requests.map(() => (matched === 0 ? MISSED : SAVED));
  const addresses = requests.map(({ address }) => address);
  const storedAt = await readMany(target, addresses, options);
  const looksSaved = requests.map((request) => {
    const stored = storedAt(request.address);
    if (stored === undefined || !isConditional(request)) return stored !== undefined;
    return request.writes.every(({ place, value }) => looksLike(stored.get(keysOf(place)), value));
  });
  if (looksSaved.filter(Boolean).length === matched)
    return looksSaved.map((isSaved) => (isSaved ? SAVED : MISSED));
  const error = new Error(
    `Only ${matched} of ${requests.length} updates matched, and the server does not say which`,
  );
  return requests.map((request, i) =>
    looksSaved[i] && !isConditional(request) ? SAVED : { status: "unknown", error },
  );
}

async function updateAll(
  channel: Channel,
  requests: readonly Request[],
  options: WriteOptions,
): Promise<Reply> {
  const { hint } = options;
  const updates = requests.map(({ filter, update }) => ({ updateOne: { filter, update, hint } }));
  const failed = new Map<number, Verdict>();
  let result: BulkWriteResult;
  try {
    result = await channel.target.collection.bulkWrite(updates, { ...options, ordered: false });
  } catch (error) {
    const { writeErrors = [], result: partial } = Object(error) as Partial<MongoBulkWriteError>;
    const each = [writeErrors].flat() as WriteError[];
    if (each.length === 0 || partial === undefined || partial.getWriteConcernError()) throw unwrapped(error);
    result = partial;
    for (const { index, code, errmsg, errInfo } of each)
      failed.set(index, failure(new MongoServerError({ message: errmsg, index, code, errInfo }), channel));
  }
  if (!isAcknowledged(channel.target, options)) return forAll(requests, SAVED);
  // In a transaction, one update's failure is that of all.
  const abort = [...failed.values()].find(({ error }) => abortsTransaction(error, channel.session));
  if (abort !== undefined) return forAll(requests, abort);
  const rest = requests.filter((_, i) => !failed.has(i));
  const verdicts = await findMisses(channel, rest, result.matchedCount, options).catch((error: unknown) =>
    rest.map((): Verdict => ({ status: "unknown", error })),
  );
  let next = 0;
  return {
    verdicts: requests.map((_, i) => failed.get(i) ?? verdicts[next++]),
    modified: result.modifiedCount,
  };
}

/** The `bulkWrite` command, which answers for each update. */
async function updateEach(
  channel: Channel,
  requests: readonly Request[],
  options: WriteOptions,
): Promise<Reply> {
  const { client, collection } = channel.target;
  const { namespace } = collection;
  const { hint } = options;
  const updates = requests.map(({ filter, update }) => ({
    name: "updateOne" as const,
    namespace,
    filter,
    update,
    hint,
  }));
  const failed = new Map<number, Verdict>();
  let result: ClientBulkWriteResult | undefined;
  try {
    result = await client.bulkWrite(updates, {
      ...options,
      writeConcern: options.writeConcern ?? collection.writeConcern,
      ordered: false,
      verboseResults: true,
    });
  } catch (thrown) {
    const error = Object(thrown) as Partial<MongoClientBulkWriteError>;
    const cause = error.name === "MongoClientBulkWriteError" ? error.cause : thrown;
    if (cause !== undefined) throw cause;
    const [unconfirmed] = error.writeConcernErrors ?? [];
    if (unconfirmed !== undefined)
      return forAll(requests, { status: "unknown", error: new MongoServerError({ ...unconfirmed }) });
    result = error.partialResult;
    for (const [index, { code, message }] of error.writeErrors ?? [])
      failed.set(index, failure(new MongoServerError({ message, index, code }), channel));
  }
  const verdicts = requests.map((_, i): Verdict => {
    const matched = result?.updateResults?.get(i)?.matchedCount;
    if (matched !== undefined) return Number(matched) === 0 ? MISSED : SAVED;
    return (
      failed.get(i) ?? { status: "unknown", error: new Error("The server's reply left this update out") }
    );
  });
  let modified = result?.modifiedCount ?? 0;
  // The driver drops what the server says of a failed validation here, but not for an update that goes alone.
  for (const [i, { error }] of failed) {
    if ((error as MongoServerError).code !== VALIDATION_FAILED || verdicts.some(isUnknown)) continue;
    const alone = await sendCommand(channel, [requests[i]], options);
    verdicts[i] = alone.verdicts[0];
    modified += alone.modified;
  }
  return { verdicts, modified };
}

async function answersForEach({ target, session }: Channel, options: WriteOptions): Promise<boolean> {
  // In a transaction, an update that failed could not be sent again for its details.
  if (session.inTransaction() || target.client.options.autoEncryption !== undefined) return false;
  return isAcknowledged(target, options) && unlessAborted(hasBulkWrite(target.client), options.signal);
}

export async function sendCommand(
  channel: Channel,
  requests: readonly Request[],
  given: WriteOptions,
): Promise<Reply> {
  const options = { ...given, ...PLAIN_REPLY, session: channel.session };
  const isEach =
    requests.length > 1 && requests.some(isConditional) && (await answersForEach(channel, options));
  try {
    if (requests.length === 1) return await updateOne(channel, requests[0], options);
    return await (isEach ? updateEach : updateAll)(channel, requests, options);
  } catch (error) {
    return forAll(requests, failure(error, channel));
  }
}
