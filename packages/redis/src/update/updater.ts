// The read, edit and write loop.
import { Value } from "@dparval/core";
import { checkOptions, unlessAborted } from "@dparval/core/adapter";
import type { Connection } from "../clients/connection.js";
import { describeKey, StoredNotJson, UpdateConflict } from "../errors.js";
import { checkPositive, checkSignal, checkType, type Settings, type UpdateOptions } from "../options.js";
import { asStored, toRedis, toValue } from "../payload.js";
import { backOff } from "../waiting.js";
import { commit } from "./commit.js";
import { KeyQueue } from "./queue.js";
import { Receipts } from "./receipts.js";
import { readSnapshot, type Snapshot } from "./snapshot.js";

type Edit = (document: Value) => unknown;

/** One client's updates. */
export class Updater {
  private readonly queue = new KeyQueue();
  private readonly receipts: Receipts;

  constructor(private readonly connection: Connection) {
    this.receipts = new Receipts(connection);
  }

  async update(
    key: string,
    edit: Edit,
    options: UpdateOptions,
    settings: Settings,
  ): Promise<Value | undefined> {
    checkArguments(key, edit, options);
    const { connection } = this;
    const { create, ttlMs, signal } = options;
    const { receiptTtlMs } = settings;
    const call = (code: () => unknown) => this.queue.call(key, code, settings.maxStallMs, signal);
    signal?.throwIfAborted();

    const turn = this.queue.enter(key, signal);
    if (turn !== undefined) await turn;
    const receipt = this.receipts.take(key);
    try {
      for (let attempt = 1; ; attempt++) {
        const snapshot = await unlessAborted(readSnapshot(connection, key, receipt), signal);
        const old = snapshot[0];
        let document: Value;
        if (old !== null) document = open(key, old, settings);
        else if (create === undefined) return undefined;
        else document = start(key, await call(create), settings);

        const returned = call(() => edit(document));
        checkReturned(key, returned instanceof Promise ? await returned : returned, document);

        const bytes = toRedis(document);
        const edited = !old?.equals(bytes);
        const stored = edited
          ? asStored(key, bytes, settings.values)
          : Value.fromBytes(bytes, settings.values);
        if (!edited && ttlMs === undefined) return stored;
        const write = { key, snapshot, bytes, ttlMs, signal, receipt, receiptTtlMs };
        if ((await commit(connection, write)) === "applied") return stored;

        if (attempt === settings.maxAttempts) throw new UpdateConflict(key, attempt);
        await unlessAborted(backOff(attempt, 2, 100), signal);
      }
    } finally {
      this.receipts.giveBack(receipt);
      this.queue.leave(key);
    }
  }

  /**
   * SET NX, with an answer that can be trusted. The plain command says "not stored" when it is resent after a lost
   * reply and finds its own first copy.
   */
  async setIfAbsent(
    key: string,
    bytes: Buffer,
    ttlMs: number | undefined,
    settings: Settings,
  ): Promise<boolean> {
    const { maxAttempts, receiptTtlMs } = settings;
    const receipt = this.receipts.take(key);
    const snapshot: Snapshot = [null];
    const write = { key, snapshot, bytes, ttlMs, signal: undefined, receipt, receiptTtlMs };
    try {
      for (let attempt = 1; attempt <= maxAttempts; attempt++) {
        const outcome = await commit(this.connection, write);
        if (outcome !== "receipt lost") return outcome === "applied";
      }
    } finally {
      this.receipts.giveBack(receipt);
    }
    throw new Error(
      `${describeKey(key)} was not set: its receipt expired or was evicted in every attempt (${maxAttempts}). ` +
        "Try a longer receiptTtlMs",
    );
  }
}

function open(key: string, bytes: Buffer, settings: Settings): Value {
  const document = Value.fromBytes(bytes, settings.values);
  const error = document.error();
  if (error !== undefined) throw new StoredNotJson(key, error);
  return document;
}

function start(key: string, created: unknown, settings: Settings): Value {
  if (created === undefined)
    throw new TypeError(`create gave undefined for ${describeKey(key)}, not a document`);
  return toValue(key, created, settings.values).duplicate();
}

function checkArguments(key: string, edit: Edit, options: UpdateOptions): void {
  checkType("key", key, "string");
  checkType("The callback", edit, "function");
  checkOptions("update", options, ["create", "ttlMs", "signal"]);
  checkPositive("ttlMs", options.ttlMs);
  if (options.create !== undefined) checkType("create", options.create, "function");
  checkSignal(options.signal);
}

/** A callback that returns a new document would otherwise seem to work, and change nothing. */
function checkReturned(key: string, returned: unknown, document: Value): void {
  if (typeof returned !== "object" || returned === null || returned === document) return;
  throw new TypeError(
    `The callback for ${describeKey(key)} returned an object, which is not stored. ` +
      'Edit the document in place; document.set("", x) replaces all of it',
  );
}
