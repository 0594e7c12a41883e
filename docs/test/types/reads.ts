// Every read takes the document's type. This file is compiled, never run.
import { type ByteSource, readBatches, readValues, type Value } from "@dparval/core";
import { filtered, fromKafka } from "@dparval/kafka";
import { fromBson, fromExtendedJson, type MongoValues, readDump } from "@dparval/mongo";
import { fromRedis, type RedisValues } from "@dparval/redis";
import { some, typeOf } from "../../../packages/core/test/types/same.js";

interface User {
  name: string;
}

const source = some<ByteSource>();
for await (const user of readValues<User>(source, { where: (each) => each.has("name") }))
  typeOf(user).is<Value<User>>();
for await (const users of readBatches<User>(source)) typeOf(users).is<Value<User>[]>();

typeOf(fromKafka<User>({ value: null })).is<Value<User> | undefined>();
filtered<User>({ eachMessage: ({ value }) => typeOf(value).is<Value<User>>() });
filtered<User>({ eachMatches: ([{ value }]) => typeOf(value).is<Value<User>>() });

typeOf(fromBson<User>(new Uint8Array())).is<Value<User>>();
typeOf(fromExtendedJson<User>("")).is<Value<User>>();
for await (const user of readDump<User>(source)) typeOf(user).is<Value<User>>();
for await (const user of some<MongoValues>().aggregate<User>([])) typeOf(user).is<Value<User>>();

const cache = some<RedisValues>();
const create = () => ({ name: "Ada" });

typeOf(fromRedis<User>(null)).is<Value<User> | undefined>();
typeOf(await cache.get<User>("key")).is<Value<User> | undefined>();
typeOf(await cache.getMany<User>(["key"])).is<(Value<User> | undefined)[]>();
typeOf(await cache.getOrLoad<User>("key", async () => create(), { ttlMs: 1 })).is<Value<User>>();
typeOf(await cache.getOrLoadMany<User>(["key"], () => new Map(), { ttlMs: 1 })).is<
  (Value<User> | undefined)[]
>();
typeOf(await cache.update<User>("key", (user) => user.set("name", "Bo"), { create })).is<Value<User>>();
for await (const [, user] of cache.scan<User>()) typeOf(user).is<Value<User>>();
// @ts-expect-error: misspelt
await cache.update<User>("key", (user) => user.set("nme", "Bo"));
export const wrapped = <T>(key: string): Promise<Value<T> | undefined> => cache.get<T>(key);

// Without a type argument
typeOf(await cache.get("key")).is<Value | undefined>();
typeOf(await cache.update("key", (user) => user.set("any", 1))).is<Value | undefined>();
