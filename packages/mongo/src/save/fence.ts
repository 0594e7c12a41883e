// A write whose outcome is unknown may still be on its way, and would undo a later one. A replica set numbers each
// session's writes, and refuses a lower number than it has seen. So that session is kept, and before the next save
// of the document an update that changes nothing goes through it.
import type { ClientSession } from "mongodb";
import type { Target, WriteOptions } from "../driver/connection.js";
import { type Address, filterOf } from "./address.js";
import { unwrapped } from "./refusal.js";
import { timeLimitsOf } from "./stored.js";

/** The server forgets an idle session after this long. */
const LIFETIME_MS = 30 * 60_000;

/** The session that some saves go through. */
export interface Channel {
  readonly target: Target;
  readonly session: ClientSession;
  /** Otherwise it is the user's, and is ours to use only during a save that passes it. */
  readonly isOwn: boolean;
}

interface Fence {
  readonly channel: Channel;
  readonly addresses: readonly Address[];
  readonly expiry: number;
  closing?: Promise<void>;
}

/** By document, not by Value: the next save may be of a copy, or of the document read again. */
const byDocument = /* @__PURE__ */ new Map<string, Set<Fence>>();
const oldestFirst = /* @__PURE__ */ new Set<Fence>();

function documentKey(target: Target, { id }: Address): string {
  return `${target.key}/${id.key}`;
}

function openSession({ client }: Target): ClientSession {
  // Like the driver's own implicit sessions, it then takes a server session only once it has a connection, so a
  // burst of saves needs no more of those than there are connections. It also allows `w: 0`.
  return client.startSession({ explicit: false, causalConsistency: false } as object);
}

export function release({ session, isOwn }: Channel): void {
  if (isOwn) session.endSession().catch(() => {});
}

/** Whether it was still there. */
function forget(fence: Fence): boolean {
  for (const address of fence.addresses) {
    const key = documentKey(fence.channel.target, address);
    byDocument.get(key)?.delete(fence);
    if (byDocument.get(key)?.size === 0) byDocument.delete(key);
  }
  return oldestFirst.delete(fence);
}

/** Once this resolves, no earlier write of the session to these documents can be applied. */
export async function shutOut(
  { target, session }: Channel,
  addresses: readonly Address[],
  options: WriteOptions,
): Promise<void> {
  // One for each document, so that every shard that the write went to sees the new number.
  const updates = addresses.map((address) => ({
    updateOne: { filter: filterOf(address), update: { $setOnInsert: { unused: true } } },
  }));
  const acknowledged = session.inTransaction() ? {} : { writeConcern: { w: 1 } };
  await target.collection
    .bulkWrite(updates, { ...timeLimitsOf(options), ...acknowledged, session, ordered: false })
    .catch((error: unknown) => Promise.reject(unwrapped(error)));
}

/** Keeps the channel until one of these documents is saved again. */
export function keepForFence(channel: Channel, addresses: readonly Address[]): void {
  const fence = { channel, addresses, expiry: performance.now() + LIFETIME_MS };
  oldestFirst.add(fence);
  for (const address of addresses) {
    const key = documentKey(channel.target, address);
    byDocument.set(key, (byDocument.get(key) ?? new Set<Fence>()).add(fence));
  }
}

function dropExpired(): void {
  for (const fence of oldestFirst) {
    if (fence.expiry > performance.now() && !fence.channel.session.hasEnded) return;
    forget(fence);
    release(fence.channel);
  }
}

function fencesBefore(target: Target, addresses: readonly Address[], given: unknown): Fence[] {
  dropExpired();
  if (byDocument.size === 0) return [];
  const fences = new Set(
    addresses.flatMap((address) => [...(byDocument.get(documentKey(target, address)) ?? [])]),
  );
  return [...fences].filter(
    ({ channel: { session, isOwn } }) => !session.hasEnded && (isOwn || session === given),
  );
}

/** Shuts out earlier writes to these documents, and gives the channel for the next. */
export async function openChannel(
  target: Target,
  addresses: readonly Address[],
  options: WriteOptions,
): Promise<Channel> {
  let channel: Channel | undefined = options.session && { target, session: options.session, isOwn: false };
  try {
    for (const fence of fencesBefore(target, addresses, options.session)) {
      // Saves of several of its documents may get here at once.
      if (!oldestFirst.has(fence)) continue;
      fence.closing ??= shutOut(fence.channel, fence.addresses, options).catch((error: unknown) => {
        fence.closing = undefined;
        throw error;
      });
      await fence.closing;
      if (!forget(fence)) continue;
      // Only a real write records the session's number durably, so that the fence outlasts a failover.
      if (channel === undefined && fence.channel.target.client === target.client)
        channel = { ...fence.channel, target };
      else release(fence.channel);
    }
  } catch (error) {
    if (channel !== undefined) release(channel);
    throw error;
  }
  return channel ?? { target, session: openSession(target), isOwn: true };
}
