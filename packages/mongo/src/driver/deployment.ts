// What a save must know of the servers: whether they have the `bulkWrite` command, and a collection's shard key.
import type { Document, MongoClient } from "mongodb";
import type { Target } from "./connection.js";

/** The client's own ways of reading would apply to a reply too. */
export const PLAIN_REPLY = { raw: false, promoteValues: true, promoteLongs: true, useBigInt64: false };

const WIRE_VERSION_OF_8 = 25;
const UNAUTHORIZED = 13;
/** A collection can be resharded. */
const KEPT_MS = 60_000;

const answers = /* @__PURE__ */ new WeakMap<MongoClient, Map<string, Promise<unknown>>>();

/** Callers share one request. Its answer is kept for a while, unless it is an error or `undefined`. */
function remembered<T>(client: MongoClient, question: string, ask: () => Promise<T>): Promise<T> {
  const known = answers.get(client) ?? new Map<string, Promise<unknown>>();
  answers.set(client, known);
  if (!known.has(question)) {
    const forget = () => known.delete(question);
    const answer = ask();
    known.set(question, answer);
    answer.then((found) => (found === undefined ? forget() : setTimeout(forget, KEPT_MS).unref()), forget);
  }
  return known.get(question) as Promise<T>;
}

function hello(client: MongoClient): Promise<Document> {
  return remembered(client, "hello", () => client.db("admin").command({ hello: 1 }, PLAIN_REPLY));
}

export async function hasBulkWrite(client: MongoClient): Promise<boolean> {
  return (await hello(client)).maxWireVersion >= WIRE_VERSION_OF_8;
}

/** The fields besides `_id`. That there are none is asked each time, since a collection can be sharded at any moment. */
export async function findShardKey({ client, collection: { namespace } }: Target): Promise<string[]> {
  if ((await hello(client)).msg !== "isdbgrid") return [];
  const key = await remembered(client, namespace, async () => {
    const entry = await client
      .db("config")
      .collection<{ _id: string; key: Document; unsplittable?: boolean }>("collections")
      .findOne({ _id: namespace }, { ...PLAIN_REPLY, readPreference: "primary" })
      .catch((cause) => {
        if (cause?.code !== UNAUTHORIZED) throw cause;
        throw new TypeError(
          `Cannot save: this user may not read the shard key of ${namespace} from config.collections. ` +
            "Pass its fields to MongoValues as shardKey, or shardKey: [] if the collection is not sharded",
          { cause },
        );
      });
    return entry?.unsplittable ? undefined : entry?.key;
  });
  return Object.keys(key ?? {}).filter((field) => field !== "_id");
}
