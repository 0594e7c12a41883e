// Gets from what the user passed to the driver's collection and client.
import { type Collection, type Db, MongoClient, type UpdateOptions } from "mongodb";
import { checkCopies, sampleOf, TOO_OLD } from "./copies.js";
import type { Limits } from "./time-limit.js";

export type WriteOptions = UpdateOptions & Limits;

/** A collection that Values are read from and written to. */
export interface Target {
  readonly collection: Collection;
  readonly client: MongoClient;
  /** Tells it from one of the same name in another deployment, such as the other end of a migration. */
  readonly key: string;
}

/** Mongoose's `Model.collection`, which exists before there is a client. */
interface MongooseCollection {
  readonly collectionName: string;
  readonly conn: { readonly db?: Db; readonly base: { readonly mongo: { Binary: new () => object } } };
  findOne(query: object): Promise<unknown>;
}

function targetOf(collection: Collection): Target {
  const client = collection.db?.client;
  if (client === undefined) throw new TypeError(TOO_OLD);
  const { srvHost, hosts } = client.options;
  return { collection, client, key: `${srvHost ?? hosts.map(String).sort().join()}/${collection.namespace}` };
}

function isMongoose(given: unknown): given is MongooseCollection {
  return (given as Partial<MongooseCollection> | undefined)?.conn?.base?.mongo !== undefined;
}

export class Connection {
  private readonly mongoose: MongooseCollection | undefined;
  /** Mongoose makes a new one each time it connects. */
  private db: Db | undefined;
  private known: Target | undefined;
  private waiting: Promise<Target> | undefined;

  constructor(given: unknown) {
    if (isMongoose(given)) {
      checkCopies(new given.conn.base.mongo.Binary());
      this.mongoose = given;
      return;
    }
    const collection = given as Collection;
    if (typeof collection?.updateOne !== "function" || typeof collection.namespace !== "string")
      throw new TypeError(
        "MongoValues takes a Collection of the mongodb driver, or Mongoose's Model.collection",
      );
    this.known = targetOf(collection);
    if (!(this.known.client instanceof MongoClient)) checkCopies(sampleOf(this.known.client));
  }

  /** A promise only while Mongoose has yet to connect. Callers go on in the order in which they asked. */
  target(): Target | Promise<Target> {
    if (this.waiting !== undefined) return this.waiting;
    const { mongoose } = this;
    if (mongoose === undefined) return this.known as Target;
    if (mongoose.conn.db != null) return this.connected(mongoose);
    // A query that matches nothing waits, or fails, as Mongoose's `bufferCommands` says.
    this.waiting = mongoose
      .findOne({ _id: { $in: [] } })
      .then(() => this.connected(mongoose))
      .finally(() => {
        this.waiting = undefined;
      });
    return this.waiting;
  }

  private connected({ conn, collectionName }: MongooseCollection): Target {
    if (this.known === undefined || conn.db !== this.db) {
      this.db = conn.db as Db;
      this.known = targetOf(this.db.collection(collectionName));
    }
    return this.known;
  }
}
