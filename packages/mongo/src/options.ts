// What MongoValues and its methods take.
import type { Query, Value } from "@dparval/core";
import type { AggregateOptions, UpdateOptions as DriverOptions, FindOptions } from "mongodb";
import type { BsonOptions } from "./values.js";

/** Mongoose's `Model.collection`, or a collection of another copy of the driver, whose types are its own. */
export interface OtherCollection {
  /** The collection's name. */
  readonly collectionName: string;
  /** As in the driver. */
  bulkWrite(...parameters: never): unknown;
}

/** Options of a {@link MongoValues}. Those of {@link fromBson} apply to every Value that it reads. */
export interface MongoValuesOptions<IsTyped extends boolean = false> extends Omit<BsonOptions, "relaxed"> {
  /**
   * With `true`, `find`, `findOne` and `update` give Values of the collection's type, so TypeScript checks their paths.
   * It changes nothing at run time. With Mongoose, state the type: `new MongoValues<Order, true>(…)`. The other readers
   * take a type argument, as in `fromBson<AsExtendedJson<Order>>(bytes)`.
   */
  typed?: IsTyped;
  /** As for {@link fromBson}. Typed Values are always relaxed: in canonical form, every number is a wrapper. */
  relaxed?: IsTyped extends true ? true : boolean;
  /**
   * The fields of a sharded collection's shard key, such as `["region"]`, or `[]` if it has none. By default they
   * are read from `config.collections`: once a minute, or at every save if the collection is not sharded. They go into
   * the filter of every save, because `_id` is unique only within a shard.
   */
  shardKey?: readonly string[];
}

/** Options of {@link MongoValues.find} and {@link MongoValues.findOne}: the driver's, except `raw` and `explain`. */
export type FindValuesOptions = Omit<FindOptions, "raw" | "explain"> & {
  /** Ends the query, which then throws the signal's reason. */
  signal?: AbortSignal | undefined;
};

/** Options of {@link MongoValues.aggregate}: the driver's, except `raw` and `explain`. */
export type AggregateValuesOptions = Omit<AggregateOptions, "raw" | "explain"> &
  Pick<FindValuesOptions, "signal">;

/** Options of {@link MongoValues.save}: those of the driver's `updateOne`, except `upsert`, `collation` and `explain`. */
export interface SaveOptions extends Omit<DriverOptions, "upsert" | "collation" | "explain"> {
  /** A query that the stored document must also match, such as `{ version: 3 }` for optimistic locking. */
  where?: Query;
  /** Rejects with a `MongoOperationTimeoutError` after this long, on every driver. */
  timeoutMS?: number;
}

/** Options of {@link MongoValues.update}. `sort` and `collation` are for finding the document. */
export interface UpdateOptions
  extends Pick<SaveOptions, "session" | "writeConcern" | "timeoutMS" | "comment">,
    Pick<FindOptions, "sort" | "collation"> {
  /** How many times to try before rejecting with {@link UpdateConflict}. The default is 100. */
  maxAttempts?: number;
  /** Rejects with the signal's reason, or with {@link UpdateOutcomeUnknown} once the write has been sent. */
  signal?: AbortSignal | undefined;
}

/** Options of {@link MongoValues.saveMany}: as for {@link MongoValues.save}. */
export interface SaveManyOptions extends Omit<SaveOptions, "where"> {
  /** A query that every stored document must also match, or a function that gives one for each Value. */
  where?: Query | ((value: Value) => Query);
}
