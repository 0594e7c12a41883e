import { randomUUID } from "node:crypto";
import { type RedisServer, serverAvailable, startRedis, startRedisCluster } from "@dparval/testkit/servers";
import * as ioredis6 from "ioredis";
import * as ioredis5 from "ioredis5";
import { beforeAll, describe, onTestFinished } from "vitest";
import { RedisValues } from "../../src/index.js";
import { startProxy } from "./proxy.js";

export const LIBRARIES = { "ioredis 6": ioredis6, "ioredis 5": ioredis5 };

const available = {
  standalone: await serverAvailable("redis"),
  cluster: await serverAvailable("redis-cluster"),
};

/** A document large enough to be compared by digest, with bytes that a parse and a stringify would change. */
export const large = (n) =>
  `{ "id": 9007199254740993, "n": ${n}, "price": 1.10, "none": [], "s": "\\u00e9${"é".repeat(700)}" }\n`;
export const small = (n) => `{"n":${n}}`;
export const increment = (doc) => doc.set("n", doc.path("n").asNumber() + 1);
export const failureOf = (promise) =>
  promise.then(
    (result) => Promise.reject(new Error(`Expected a rejection, got ${result}`)),
    (error) => error,
  );

/** One server and one ioredis. Its keys all have `space` in their names, so the server may be someone's own. */
class Rig {
  space = `dparval-test-${randomUUID()}`;

  constructor(kind, library) {
    this.isCluster = kind === "cluster";
    this.library = library;
  }

  key(name = "") {
    return `${this.space}:${randomUUID()}${name}`;
  }

  /** The caller disconnects it. */
  open(options = {}, url = this.server.url) {
    const client = this.isCluster
      ? new this.library.Cluster([url], {
          retryDelayOnFailover: 5,
          slotsRefreshTimeout: 30_000,
          ...options,
        })
      : new this.library.Redis(url, { retryStrategy: () => 2, ...options });
    return client.on("error", () => {});
  }

  /** A client for this test, and a RedisValues on it. */
  connect(clientOptions, options, url) {
    const client = this.open(clientOptions, url);
    onTestFinished(() => client.disconnect());
    return { client, cache: new RedisValues(client, options) };
  }

  /** The same, with every connection going through a proxy, and a key that has just been updated to 1. */
  async connectByProxy(clientOptions, options, document = small) {
    const proxy = await startProxy(this.masters().map((node) => node.options));
    onTestFinished(proxy.stop);
    const url = Object.assign(new URL(this.server.url), { host: proxy.host }).href;
    // After MOVED, ioredis 5 ignores natMap and tries nodes at random until it has refreshed its slots.
    const routing = this.isCluster ? { natMap: proxy.natMap, maxRedirections: 1000 } : {};
    const { client, cache } = this.connect({ ...routing, ...clientOptions }, options, url);
    const key = this.key();
    await client.set(key, document(0));
    await cache.update(key, increment);
    return { proxy, client, cache, key };
  }

  masters() {
    return this.isCluster ? this.plain.nodes("master") : [this.plain];
  }

  async names(pattern) {
    return (await Promise.all(this.masters().map((node) => node.keys(pattern)))).flat();
  }

  /** For a test that changes or counts something server-wide. */
  needsOwnServer(context) {
    context.skip(this.server.external, "it would disturb a server that is not the test's own");
  }
}

/** Declares tests on each of these kinds of server, with each ioredis. */
export function describeOn(kinds, declare) {
  for (const kind of kinds) {
    describe.runIf(available[kind])(kind, () => {
      let server: RedisServer;
      beforeAll(async () => {
        server = await (kind === "cluster" ? startRedisCluster() : startRedis());
        return () => server.stop();
      });

      describe.each(Object.keys(LIBRARIES))("%s", (name) => {
        const rig = Object.assign(new Rig(kind, LIBRARIES[name]), { name });
        beforeAll(async () => {
          rig.server = server;
          rig.plain = rig.open();
          await rig.plain.ping();
          return async () => {
            await Promise.all((await rig.names(`*${rig.space}*`)).map((key) => rig.plain.del(key)));
            rig.plain.disconnect();
          };
        });
        declare(rig);
      });
    });
  }
}

export const BOTH = ["standalone", "cluster"];
