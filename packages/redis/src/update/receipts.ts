// A receipt is a small key that one update at a time uses. Each write names the state that it expects there and
// leaves one that never recurs, so only one copy of a command can act, and no copy once the receipt is gone.
import { randomUUID } from "node:crypto";
import type { Connection } from "../clients/connection.js";
import { endingFor, slotOf } from "../slots.js";

const NAME = /dparval:receipt:[0-9a-f-]{36}:[@-O]{4}$/;

/** For each slot, or for a standalone server. Those left over from a larger burst are deleted. */
const MOST_IDLE = 256;

/** Under any prefix, since clients with different ones may share a database. */
export function isReceiptName(name: string): boolean {
  return NAME.test(name);
}

export interface Receipt {
  /** Without the client's prefix. */
  readonly key: string;
  /** Where it waits between updates. */
  readonly idle: Receipt[];
  /** The number of its latest write. */
  writes: number;
  /** Until this `performance.now()` it has half its lifetime left; 0 if it was never made on the server. */
  freshUntil: number;
  /** A write that names it may still be on its way, so it cannot serve another. */
  spoiled: boolean;
}

/** One client's receipts. They are reused, so their number follows concurrency and not throughput. */
export class Receipts {
  private readonly idleBySlot = new Map<number, Receipt[]>();

  constructor(private readonly connection: Connection) {}

  take(documentKey: string): Receipt {
    const { prefix, isCluster } = this.connection;
    const slot = isCluster ? slotOf(prefix + documentKey) : undefined;
    let idle = this.idleBySlot.get(slot ?? 0);
    if (idle === undefined) {
      idle = [];
      this.idleBySlot.set(slot ?? 0, idle);
    }
    return idle.pop() ?? { key: newKey(prefix, slot), idle, writes: 0, freshUntil: 0, spoiled: false };
  }

  giveBack(receipt: Receipt): void {
    if (!receipt.spoiled && receipt.idle.length < MOST_IDLE) receipt.idle.push(receipt);
    // If this fails, the receipt expires.
    else if (receipt.freshUntil > 0) this.connection.write("del", receipt.key).catch(() => {});
  }
}

function newKey(prefix: string, slot: number | undefined): string {
  const stem = `dparval:receipt:${randomUUID()}:`;
  return stem + (slot === undefined ? "@@@@" : endingFor(prefix + stem, slot));
}
