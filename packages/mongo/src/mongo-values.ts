import type { Query, Value } from "@dparval/core";
import { checkOptions, dialectOf, originalOf, sourceOf, unlessAborted } from "@dparval/core/adapter";
import type {
  AbstractCursor,
  BulkWriteOptions,
  Collection,
  Document,
  InsertManyResult,
  InsertOneOptions,
  InsertOneResult,
} from "mongodb";
import { Element } from "./bson/element.js";
import { BSON_OPTIONS, type Reading, toReading } from "./bson/reading.js";
import { Connection, type WriteOptions } from "./driver/connection.js";
import { toInsertable } from "./driver/insertable.js";
import { startClock, withClock } from "./driver/time-limit.js";
import { isTransient, type Status, transactionOf } from "./driver/transaction.js";
import { toServerPipeline, toServerQuery } from "./filter/query.js";
import type {
  AggregateValuesOptions,
  FindValuesOptions,
  MongoValuesOptions,
  OtherCollection,
  SaveManyOptions,
  SaveOptions,
  UpdateOptions,
} from "./options.js";
import { checkShardKey } from "./save/address.js";
import type { Attempt, Save } from "./save/attempt.js";
import { isAcknowledged } from "./save/commands.js";
import { SaveManyFailed, type SaveOutcome } from "./save/errors.js";
import { readModifyWrite } from "./save/read-modify-write.js";
import { statusOfInsert } from "./save/refusal.js";
import { Saver } from "./save/saver.js";
import { readOptions } from "./save/stored.js";
import type { ReadAs, WholeDocuments } from "./schema.js";
import { convertAt } from "./types/to-bson.js";
import { amendHistory, recordWrite } from "./update/history.js";
import { type View, viewOf } from "./update/projection.js";
import { takeSnapshot } from "./update/snapshot.js";
import { requireDocument } from "./update/to-update.js";
import { typedResult } from "./update/transformed.js";
import { readBson } from "./values.js";

const UPDATE_OPTIONS = [
  "maxAttempts",
  "signal",
  "timeoutMS",
  "session",
  "writeConcern",
  "comment",
  "sort",
  "collation",
];

/** Prepares every Value before any is sent, and names the position of one that cannot be. */
function prepareAll<T>(verb: "insert" | "save", values: Iterable<Value>, prepare: (value: Value) => T): T[] {
  // Array.from would take a stream or a single Value for an empty list.
  if (typeof values?.[Symbol.iterator] !== "function")
    throw new TypeError(
      `${verb}Many takes an array or other iterable of Values; collect an async one in batches`,
    );
  return Array.from(values, (value, position) => {
    try {
      requireDocument(value);
      return prepare(value);
    } catch (cause) {
      const Fault = cause instanceof RangeError ? RangeError : TypeError;
      throw new Fault(`Cannot ${verb} document ${position}: ${(cause as Error).message}`, { cause });
    }
  });
}

/** The documents whose callback of `update` is running. */
const beingEdited = /* @__PURE__ */ new WeakSet<Value>();

function toSave(value: Value, where: Document | undefined, reading: Reading): Save {
  // Nothing tells how it differs from the stored document, or which types it has lost.
  if (dialectOf(value) === undefined)
    throw new TypeError(
      'A plain Value cannot be saved; edit one from find. For the result of a transform, call document.set("", result), and pass the document',
    );
  // That write would be unconditional, and made again in each attempt.
  if (beingEdited.has(value))
    throw new TypeError("Do not save in the callback of update, which saves for you");
  const source = sourceOf(originalOf(value) ?? value);
  // Its `_id` would name another document of this collection.
  if (source instanceof Element && source.parent !== undefined && source.reading === reading)
    throw new TypeError("Cannot save a member of a document; save the document that holds it");
  return { value, where, snapshot: takeSnapshot(value) };
}

function toCondition(where: Query | undefined): Document | undefined {
  return where === undefined ? undefined : toServerQuery(where, "`where`");
}

function refuseCollation(options: WriteOptions): void {
  if (options.collation !== undefined)
    throw new TypeError("save takes no collation, under which the _id could match another document");
}

function viewFor(options: FindValuesOptions | undefined): View {
  return options?.returnKey ? "derived" : viewOf(options?.projection);
}

/**
 * Lazy Values from a collection, and their edits back into it. It never opens or closes a connection.
 * `timeoutMS` limits a whole call, also on drivers that ignore it.
 *
 * @example
 * ```ts no-run
 * import { MongoValues } from "@dparval/mongo";
 * import type { Collection } from "mongodb";
 *
 * declare const collection: Collection;
 *
 * const orders = new MongoValues(collection);
 * await orders.update({ status: "new" }, (order) => {
 *   order.set("status", "paid");
 * });
 * ```
 */
export class MongoValues<Schema extends Document = Document, IsTyped extends boolean = false> {
  private readonly connection: Connection;
  private readonly reading: Reading;
  private readonly shardKey: readonly string[] | undefined;

  /**
   * Takes a collection of the driver, or Mongoose's `Model.collection`, which need not be connected yet: calls wait
   * as its `bufferCommands` says.
   *
   * @throws `TypeError`, with the remedy, if its driver cannot work with the `mongodb` that this package loads.
   */
  constructor(collection: Collection<Schema> | OtherCollection, options?: MongoValuesOptions<IsTyped>) {
    checkOptions("MongoValues", options, [...BSON_OPTIONS, "typed", "shardKey"]);
    this.connection = new Connection(collection);
    // An object of its own, by which `toSave` knows what was read here.
    this.reading = { ...toReading(options) };
    this.shardKey = checkShardKey(options?.shardKey);
  }

  private wrap(raw: Document, view: View): Value {
    if (view === "whole") return readBson(raw as Uint8Array, this.reading);
    const value = readBson(raw as Uint8Array, { ...this.reading, isPartial: true });
    amendHistory(value, { origin: { view } });
    return value;
  }

  private async *read<Options extends Pick<FindValuesOptions, "signal" | "timeoutMS" | "timeoutMode">>(
    open: (collection: Collection, options: Options) => AbstractCursor<Document>,
    viewOfResults: () => View,
    given: Options,
  ): AsyncGenerator<Value, void, undefined> {
    const [options, stopClock] = given.timeoutMode === "iteration" ? [given] : startClock(given);
    const { collection } = await unlessAborted(this.connection.target(), options.signal);
    // On the collection, `raw` would break counts and error codes.
    const cursor = open(collection, {
      ...options,
      raw: true,
      timeoutMode: options.timeoutMS ? options.timeoutMode : undefined,
    });
    let view: View | undefined;
    try {
      while (await cursor.hasNext()) {
        view ??= viewOfResults();
        // A batch at a time, since the cursor's own iterator costs several promises a document.
        for (const raw of cursor.readBufferedDocuments()) {
          options.signal?.throwIfAborted();
          yield this.wrap(raw, view);
        }
      }
    } finally {
      stopClock?.();
      await cursor.close();
    }
  }

  /**
   * The matching documents, as {@link fromBson} reads them. Leaving the loop closes the cursor. Each Value keeps
   * its whole batch in memory, so `detach` those that you hold on to.
   * The query is the server's, and its operands may also be wrappers and Values.
   */
  find(
    query?: Query,
    options?: FindValuesOptions & WholeDocuments,
  ): AsyncGenerator<Value<ReadAs<Schema, IsTyped>>, void, undefined>;
  /** With a projection the Values have no type, since the collection's is no longer true of them. */
  find(query?: Query, options?: FindValuesOptions): AsyncGenerator<Value, void, undefined>;
  find(query: Query = {}, options: FindValuesOptions = {}): AsyncGenerator<Value, void, undefined> {
    return this.read(
      (collection, raw) => collection.find(toServerQuery(query), raw),
      () => viewFor(options),
      options,
    );
  }

  /**
   * The results of a pipeline, read as {@link MongoValues.find} reads documents. A `$match` takes what `find`
   * takes, and a Value in an expression is a literal. {@link MongoValues.save} refuses the results, since they
   * need not be whole documents.
   */
  aggregate<T = unknown>(
    pipeline: readonly Document[],
    options: AggregateValuesOptions = {},
  ): AsyncGenerator<Value<T>, void, undefined> {
    const open = (collection: Collection, raw: Document) =>
      collection.aggregate(toServerPipeline(pipeline), raw);
    return this.read(open, () => "derived", options) as AsyncGenerator<Value<T>, void, undefined>;
  }

  /** The first matching document, or `undefined`. */
  findOne(
    query?: Query,
    options?: Omit<FindValuesOptions, "timeoutMode"> & WholeDocuments,
  ): Promise<Value<ReadAs<Schema, IsTyped>> | undefined>;
  /** With a projection the Value has no type, since the collection's is no longer true of it. */
  findOne(query?: Query, options?: Omit<FindValuesOptions, "timeoutMode">): Promise<Value | undefined>;
  findOne(query: Query = {}, given: Omit<FindValuesOptions, "timeoutMode"> = {}): Promise<Value | undefined> {
    return withClock(given, async (options) => {
      const filter = toServerQuery(query);
      const { collection } = await unlessAborted(this.connection.target(), options.signal);
      const raw = await collection.findOne(filter, { ...options, raw: true });
      return raw === null ? undefined : this.wrap(raw, viewFor(options));
    });
  }

  /**
   * Reads one document, lets `edit` change it in place, and saves the edits only if the document is still as it
   * was read. Otherwise it starts again. With no edit nothing is written.
   *
   * The document goes back to the server to be compared, so it and the edits must fit in 16 MB, and {@link toBson} must
   * accept it. Strings are compared exactly, so in a collection with a default collation, the write cannot use the index
   * for a string `_id`.
   *
   * @param edit May be async, and runs again if another writer came first. If it throws, nothing is written.
   * @returns The saved Value, or `undefined` if no document matches.
   * @throws {@link UpdateOutcomeUnknown} if the edit may have been stored. After any other error it was not:
   * {@link UpdateConflict}, the callback's, the driver's, or one that {@link MongoValues.save} throws.
   */
  update(
    query: Query,
    edit: (document: Value<ReadAs<Schema, IsTyped>>) => unknown,
    options?: UpdateOptions,
  ): Promise<Value<ReadAs<Schema, IsTyped>> | undefined>;
  async update(query: Query, edit: (document: never) => unknown, given: UpdateOptions = {}) {
    checkOptions("update", given, UPDATE_OPTIONS);
    if (query === undefined || typeof edit !== "function")
      throw new TypeError("update takes a query, and a function that edits the document");
    return withClock(given, async ({ maxAttempts = 100, sort, collation, ...options }) => {
      if (!Number.isInteger(maxAttempts) || maxAttempts < 1)
        throw new RangeError("maxAttempts must be a whole number, 1 or more");
      const target = await unlessAborted(this.connection.target(), options.signal);
      if (!isAcknowledged(target, options)) throw new TypeError("update cannot tell a conflict with w: 0");
      // Under the collection's own collation, a document could pass for unchanged after "a" became "A".
      const saver = new Saver(target, this.shardKey, { ...options, collation: { locale: "simple" } });
      return readModifyWrite({
        target: target.key,
        maxAttempts,
        signal: options.signal,
        read: () => this.findOne(query, { ...readOptions(options), sort, collation }),
        async edit(document) {
          beingEdited.add(document);
          try {
            return await edit(document as never);
          } finally {
            beingEdited.delete(document);
          }
        },
        async save(value) {
          requireDocument(value);
          return (await saver.saveAll([{ value, snapshot: takeSnapshot(value), isExclusive: true }]))[0];
        },
      });
    });
  }

  /** {@link MongoValues.insertMany} for one Value. */
  async insertOne(value: Value, options: InsertOneOptions = {}): Promise<InsertOneResult<Schema>> {
    const insert = (collection: Collection, [document]: Document[], limited: InsertOneOptions) =>
      collection.insertOne(document, limited);
    return (await this.insert([value], options, insert)) as InsertOneResult<Schema>;
  }

  /**
   * Inserts Values with their types and key order. All are converted before any is sent. One without an `_id` is
   * stored with a new one, which the result has and the Value does not, so it cannot be saved.
   *
   * @throws `TypeError`, naming the document's position and the path, for one that cannot be BSON, and
   * `RangeError` for one of 16 MB or more.
   */
  async insertMany(
    values: Iterable<Value>,
    options: BulkWriteOptions = {},
  ): Promise<InsertManyResult<Schema>> {
    const insert = async (collection: Collection, documents: Document[], limited: BulkWriteOptions) =>
      // The driver refuses an empty list, which is just what a filter may leave.
      documents.length === 0
        ? { acknowledged: true, insertedCount: 0, insertedIds: {} }
        : collection.insertMany(documents, limited);
    return (await this.insert(values, options, insert)) as InsertManyResult<Schema>;
  }

  private insert(
    values: Iterable<Value>,
    given: WriteOptions & Pick<BulkWriteOptions, "ordered">,
    send: (collection: Collection, documents: Document[], options: WriteOptions) => Promise<unknown>,
  ): Promise<unknown> {
    return withClock(given, async (options) => {
      const prepared = prepareAll("insert", values, (value) => {
        const snapshot = takeSnapshot(typedResult(value) ?? value);
        return { value, snapshot, document: toInsertable(convertAt(snapshot, snapshot, true) as Document) };
      });
      const { collection, key } = await unlessAborted(this.connection.target(), options.signal);
      const transaction = transactionOf(options.session);
      const record = (statusAt: (position: number) => Status) => {
        for (const [position, { value, snapshot }] of prepared.entries()) {
          const outcome = { status: statusAt(position), transaction };
          // The collection holds all of it and no more, whatever a projection left out.
          recordWrite(value, key, { value: snapshot, view: "whole", outcome });
        }
      };
      try {
        const documents = prepared.map(({ document }) => document);
        const result = await send(collection, documents, options);
        record(() => "saved");
        return result;
      } catch (error) {
        record(statusOfInsert(error, options.ordered !== false));
        throw error;
      }
    });
  }

  /**
   * Sends the edits made since the Value was read, inserted or last saved, as {@link toUpdate} describes, to the
   * document with its `_id`. Gives `false`, without asking the server, if there are none. Saves of one Value run
   * in turn; edits made meanwhile, and those of a save that fails or whose transaction does not commit, go with
   * the next. The server decides the order of new fields.
   *
   * A condition on an array or a parent can cost one more read. If its part is too large to send back, or {@link toBson}
   * refuses it, it is compared in that read, and the write checks only that it exists, or an array's length. With `w: 0`,
   * a condition that fails goes unnoticed. The server takes quadratic time for many paths, so a top-level field with over
   * 1,000 edits is read, edited and set whole.
   *
   * @throws {@link NoDocumentMatched} if the document is gone or fails `where`, or if another writer has
   * changed a part that the save depends on. `TypeError` as for {@link toUpdate}, and `RangeError` for an update of
   * 16 MB or more.
   */
  async save(value: Value, { where, ...options }: SaveOptions = {}): Promise<boolean> {
    requireDocument(value);
    refuseCollation(options);
    const save = toSave(value, toCondition(where), this.reading);
    const [{ outcome, error, hadEdits }] = await this.saveAll([save], options);
    if (outcome.status !== "saved") throw error;
    return hadEdits;
  }

  /**
   * {@link MongoValues.save} for many Values, in few commands. Gives, for each, whether it had edits to write.
   * It is not atomic. One that is refused does not stop the others, unless its error aborts a transaction; a command whose
   * outcome is unknown does. On MongoDB 7.0 and in a transaction the server only counts the matches, so a Value can also be
   * unknown because another writer made the same edit.
   *
   * @throws {@link SaveManyFailed}, which tells for each Value whether it was saved, refused or is unknown.
   * `TypeError`, before anything is sent, for what is not a document and for a bad `where`. The driver's own
   * error if a transaction meets a `TransientTransactionError`, so that `withTransaction` tries again.
   */
  async saveMany(values: Iterable<Value>, { where, ...options }: SaveManyOptions = {}): Promise<boolean[]> {
    refuseCollation(options);
    const shared = typeof where === "function" ? undefined : toCondition(where);
    const saves = prepareAll("save", values, (value) =>
      toSave(value, typeof where === "function" ? toCondition(where(value) ?? null) : shared, this.reading),
    );
    const attempts = await this.saveAll(saves, options);
    if (attempts.every(({ outcome }) => outcome.status === "saved"))
      return attempts.map(({ hadEdits }) => hadEdits);
    const transient = options.session?.inTransaction() && attempts.find(({ error }) => isTransient(error));
    if (transient) throw transient.error;
    throw new SaveManyFailed(
      attempts.map(
        ({ save: { value }, outcome: { status }, error }) => ({ value, status, error }) as SaveOutcome,
      ),
    );
  }

  private saveAll(saves: readonly Save[], given: WriteOptions): Promise<Attempt[]> {
    return withClock(given, async (options) => {
      // Without an await where it can be, so that a copy made right after the call knows of this save.
      const pending = this.connection.target();
      const target = pending instanceof Promise ? await unlessAborted(pending, options.signal) : pending;
      return new Saver(target, this.shardKey, options).saveAll(saves);
    });
  }
}
