import type { Query, Value } from "@dparval/core";
import {
  type Abortable,
  type BulkWriteOptions,
  type Collection,
  type Document,
  type FindOptions,
  type InsertManyResult,
  MongoServerError,
  MongoWriteConcernError,
  type UpdateOptions,
} from "mongodb";
import { type Reading, toReading } from "./bson/reading.js";
import { toServerQuery } from "./filter/query.js";
import { toInsertable } from "./types/documents.js";
import { toBson } from "./types/to-bson.js";
import { Attempt } from "./update/attempt.js";
import { amendHistory, historyOf, recordInsert } from "./update/history.js";
import { type View, viewOf } from "./update/projection.js";
import { type Request, toRequest } from "./update/request.js";
import { takeSnapshot } from "./update/snapshot.js";
import { type Target, targetOf } from "./update/target.js";
import { requireDocument } from "./update/to-update.js";
import { type BsonOptions, readBson } from "./values.js";

/** Options of {@link MongoValues.find} and {@link MongoValues.findOne}: the driver's, but for `raw` and `explain`. */
export type FindValuesOptions = Omit<FindOptions, "raw" | "explain"> & Abortable;

/** Options of {@link MongoValues.save}: those of the driver's `updateOne`, but for `upsert`, `collation` and `explain`. */
export interface SaveOptions extends Omit<UpdateOptions, "upsert" | "collation" | "explain"> {
  /** A query that the stored document must also match, such as `{ version: 3 }` for optimistic locking. */
  where?: Query;
}

/** Why {@link MongoValues.save} rejects when the document is gone, or is no longer as expected. Nothing was written. */
export class NoDocumentMatched extends Error {
  /** Always `NoDocumentMatched`. */
  override name = "NoDocumentMatched";
}

/** Otherwise the reply was lost or the write was not confirmed, and it may have been applied. */
function wasRefused(error: unknown): boolean {
  return error instanceof MongoServerError && !(error instanceof MongoWriteConcernError);
}

function viewFor(options: FindValuesOptions | undefined): View {
  return options?.returnKey ? "derived" : viewOf(options?.projection);
}

/**
 * Lazy Values from a collection, and their edits back into it. It never opens or closes a connection.
 *
 * @example
 * ```ts no-run
 * import { MongoValues } from "@dparval/mongo";
 * import type { Collection } from "mongodb";
 *
 * declare const collection: Collection;
 *
 * const orders = new MongoValues(collection);
 * for await (const order of orders.find({ status: "new" })) {
 *   order.set("status", "paid");
 *   await orders.save(order);
 * }
 * ```
 */
export class MongoValues<Schema extends Document = Document> {
  private readonly collection: Collection;
  private readonly reading: Reading;
  private readonly target: Target;

  /** `options` apply to every Value that is read. */
  constructor(collection: Collection<Schema>, options?: BsonOptions) {
    if (typeof collection?.find !== "function" || collection.db?.client === undefined)
      throw new TypeError("MongoValues takes a Collection of the mongodb driver, version 7");
    this.collection = collection as unknown as Collection;
    this.target = targetOf(this.collection);
    this.reading = toReading(options);
  }

  private wrap(raw: Document, view: View): Value {
    const value = readBson(raw as Uint8Array, this.reading);
    if (view !== "whole") amendHistory(value, { view });
    return value;
  }

  /**
   * The matching documents, as {@link fromBson} reads them. Leaving the loop closes the cursor. Each Value keeps
   * its whole batch in memory, so `detach` those that you hold on to.
   * The query is the server's, and its operands may also be wrappers and Values.
   */
  async *find(query: Query = {}, options?: FindValuesOptions): AsyncGenerator<Value, void, undefined> {
    // On the collection, `raw` would break counts and error codes.
    const cursor = this.collection.find(toServerQuery(query), { ...options, raw: true });
    let view: View | undefined;
    try {
      while (await cursor.hasNext()) {
        view ??= viewFor(options);
        // A batch at a time, since the cursor's own iterator costs several promises a document.
        for (const raw of cursor.readBufferedDocuments()) {
          options?.signal?.throwIfAborted();
          yield this.wrap(raw, view);
        }
      }
    } finally {
      await cursor.close();
    }
  }

  /** The first matching document, or `undefined`. */
  async findOne(
    query: Query = {},
    options?: Omit<FindValuesOptions, "timeoutMode">,
  ): Promise<Value | undefined> {
    const raw = await this.collection.findOne(toServerQuery(query), { ...options, raw: true });
    return raw === null ? undefined : this.wrap(raw, viewFor(options));
  }

  /**
   * Inserts Values with their types and key order. All are converted before any is sent. One without an `_id` is
   * stored with a new one, which the result has and the Value does not.
   *
   * @throws `TypeError`, naming the document's position and the path, for one that cannot be BSON.
   */
  async insertMany(values: Iterable<Value>, options?: BulkWriteOptions): Promise<InsertManyResult<Schema>> {
    // Array.from would take these for an empty list.
    if (typeof values?.[Symbol.iterator] !== "function")
      throw new TypeError(
        "insertMany takes an array or other iterable of Values; collect an async one in batches",
      );
    const prepared = Array.from(values, (value, position) => {
      try {
        requireDocument(value);
        const snapshot = takeSnapshot(value);
        return { value, snapshot, document: toInsertable(toBson(snapshot)) };
      } catch (cause) {
        throw new TypeError(`Cannot insert document ${position}: ${(cause as Error).message}`, { cause });
      }
    });
    // The driver refuses an empty list, which is just what a filter may leave.
    if (prepared.length === 0) return { acknowledged: true, insertedCount: 0, insertedIds: {} };
    const documents = prepared.map(({ document }) => document);
    const result = await this.collection.insertMany(documents, options);
    for (const { value, snapshot } of prepared) recordInsert(value, this.target.key, snapshot);
    return result as InsertManyResult<Schema>;
  }

  /**
   * Sends the edits made since the Value was read, inserted or last saved, as {@link toUpdate} describes, to the
   * document with its `_id`. Gives `false`, without asking the server, if there are none. Saves of one Value run
   * in turn; edits made meanwhile, and those of a save that fails, go with the next.
   *
   * @throws {@link NoDocumentMatched} if the document is gone or fails `where`, or if an array that is edited by
   * index has shrunk, or one that is appended to has changed length. `TypeError` as for {@link toUpdate}.
   */
  async save(value: Value, { where, ...options }: SaveOptions = {}): Promise<boolean> {
    requireDocument(value);
    if ((options as UpdateOptions).collation !== undefined)
      throw new TypeError("save takes no collation, under which the _id could match another document");
    const condition = where === undefined ? undefined : toServerQuery(where, "`where`");
    const attempt = new Attempt(value, this.target, takeSnapshot(value));
    const send = () => this.send(attempt, condition, options);
    const saved = historyOf(value)?.turn?.then(send) ?? send();
    amendHistory(value, { turn: saved.catch(() => {}) });
    return saved;
  }

  private async send(
    attempt: Attempt,
    where: Document | undefined,
    options: UpdateOptions,
  ): Promise<boolean> {
    let request: Request | undefined;
    try {
      request = toRequest(attempt, where);
    } catch (error) {
      attempt.withdraw();
      throw error;
    }
    if (request !== undefined) {
      const result = await this.collection
        .updateOne(request.filter, request.update, { ...options, upsert: false })
        .catch((error: unknown) => {
          if (wasRefused(error)) attempt.withdraw();
          throw error;
        });
      // With `promoteValues: false`, the count is an Int32.
      if (result.acknowledged && Number(result.matchedCount) === 0) {
        attempt.withdraw();
        throw new NoDocumentMatched(request.describeMiss());
      }
    }
    attempt.confirm();
    return request !== undefined;
  }
}
