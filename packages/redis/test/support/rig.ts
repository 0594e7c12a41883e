import { randomUUID } from "node:crypto";
import { type RedisServer, serverAvailable, startRedis, startRedisCluster } from "@dparval/testkit/servers";
import { beforeAll, beforeEach, describe, onTestFinished, vi } from "vitest";
import { RedisValues } from "../../src/index.js";
import { isNodeRedis, LIBRARIES, openClient } from "./clients.js";
import { startProxy } from "./proxy.js";

const available = {
  standalone: await serverAvailable("redis"),
  cluster: await serverAvailable("redis-cluster"),
};

/** A document with bytes that a parse and a stringify would change. */
export const large = (n) =>
  `{ "id": 9007199254740993, "n": ${n}, "price": 1.10, "none": [], "s": "\\u00e9${"é".repeat(700)}" }\n`;
export const small = (n) => `{"n":${n}}`;
export const increment = (doc) => doc.set("n", doc.path("n").asNumber() + 1);
export const failureOf = (promise) =>
  promise.then(
    (result) => Promise.reject(new Error(`Expected a rejection, got ${result}`)),
    (error) => error,
  );

export const times = (length, make) => Array.from({ length }, (_, i) => make(i));
export const FOR_EVER = { ttlMs: Number.POSITIVE_INFINITY };

/** A load function that stays pending until the test settles it. */
export function heldLoad() {
  const held = {};
  const result = new Promise((resolve, reject) => Object.assign(held, { resolve, reject }));
  held.started = new Promise((resolve) => {
    held.load = vi.fn(() => {
      resolve();
      return result;
    });
  });
  return held;
}

/** One server and one client library. Its keys all have `space` in their names, so the server may be someone's own. */
class Rig {
  space = `dparval-test-${randomUUID()}`;

  constructor(kind, library) {
    this.isCluster = kind === "cluster";
    this.library = library;
    this.isNodeRedis = isNodeRedis(library);
  }

  key(name = "") {
    return `${this.space}:${randomUUID()}${name}`;
  }

  /** The caller disconnects it. */
  open(options, url = this.server.url, library = this.library) {
    return openClient(library, { url, isCluster: this.isCluster }, options);
  }

  /** Before 6.1, node-redis has no `keyPrefix`. */
  takes(options) {
    return !(this.library === "redis5" && options?.keyPrefix);
  }

  /** A client for this test, and a RedisValues on it. */
  async connect(clientOptions, options, url) {
    this.context.skip(!this.takes(clientOptions), "this client has no keyPrefix");
    const client = await this.open(clientOptions, url);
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
    const { client, cache } = await this.connect({ ...routing, ...clientOptions }, options, url);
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

/** Declares tests on each of these kinds of server, with each client library. Without CI, two kinds share them out. */
export function describeOn(kinds, declare, libraries = LIBRARIES) {
  const isShared = !process.env.CI && kinds.length > 1 && libraries.length > 1;
  for (const [i, kind] of kinds.entries()) {
    describe.runIf(available[kind])(kind, () => {
      let server: RedisServer;
      beforeAll(async () => {
        server = await (kind === "cluster" ? startRedisCluster() : startRedis());
        return () => server.stop();
      });

      describe.each(isShared ? [libraries.at(-1 - i)] : libraries)("%s", (library) => {
        const rig = new Rig(kind, library);
        beforeEach((context) => {
          rig.context = context;
          // A cluster of node-redis 5.0 logs each dropped connection.
          if (library !== "redis5") return;
          const log = vi.spyOn(console, "error").mockImplementation(() => {});
          return () => log.mockRestore();
        });
        beforeAll(async () => {
          rig.server = server;
          rig.plain = await rig.open({}, server.url, "ioredis");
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

/** With CI, on both kinds of server and every client. Otherwise on this kind, with one client. */
export function describeUsuallyOn(kind, declare) {
  if (process.env.CI) describeOn(BOTH, declare);
  else describeOn([kind], declare, [kind === "cluster" ? "ioredis" : "redis"]);
}
