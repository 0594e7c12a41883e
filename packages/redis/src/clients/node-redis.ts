// node-redis, through `sendCommand`, which passes by its client-side cache and adds no key prefix.
import { isUtf8 } from "node:buffer";
import { setTimeout as sleep } from "node:timers/promises";
import { endingFor, slotOf } from "../slots.js";
import type { Argument, Connection, Evaluate, Scan } from "./connection.js";

interface Common {
  readonly isOpen: boolean;
  /** A cluster of 5.x has none. */
  readonly isReady?: boolean;
  /** From 6.1 on. A cluster has no public way to read it, and earlier versions ignore the option. */
  readonly _keyPrefix?: Argument;
}

interface Standalone extends Common {
  sendCommand<Reply>(args: Argument[], options: object): Promise<Reply>;
}

interface Cluster extends Common {
  readonly masters: readonly { readonly id: string }[];
  nodeClient(node: object): Standalone | Promise<Standalone>;
  sendCommand<Reply>(
    routingKey: string | undefined,
    isReadonly: boolean,
    args: Argument[],
    options: object,
  ): Promise<Reply>;
}

type Client = Standalone | Cluster;

/** Replaces the user's own mapping. 36 is `$`, which starts a string in RESP. */
const AS_BUFFERS = { typeMapping: { 36: Buffer } };
/** Both are what an ioredis Cluster uses by default. */
const MOST_RETRIES = 16;
const TRY_AGAIN_MS = 100;

/** Not a pool or a sentinel, whose commands take other arguments or can overtake each other. */
export function isNodeRedis(client: unknown): client is Client {
  const members = Object(client);
  return "withTypeMapping" in members && ("createPool" in members || "nodeClient" in members);
}

const isCluster = (client: Client): client is Cluster => "nodeClient" in client;

export function connectNodeRedis(client: Client): Connection {
  if (!isUtf8(Buffer.from(client._keyPrefix ?? ""))) throw new TypeError("keyPrefix must be UTF-8 text");
  const prefix = String(client._keyPrefix ?? "");
  const named = (keys: readonly string[]) => keys.map((key) => prefix + key);

  function send<Reply>(key: string, replicaMayAnswer: boolean, args: Argument[]): Promise<Reply> {
    if (!isCluster(client)) return client.sendCommand(args, AS_BUFFERS);
    const name = prefix + key;
    // 5.x miscalculates the slot of a name such as `a{}b}`, so it is shown another name in the right slot.
    const routingKey = name === "" || name.includes("{}") ? endingFor("", slotOf(name)) : name;
    return client.sendCommand(routingKey, replicaMayAnswer, args, AS_BUFFERS);
  }

  const evaluate =
    (onResend?: () => void): Evaluate =>
    (command, script, keys, args) => {
      const parts = [command.toUpperCase(), script, `${keys.length}`, ...named(keys), ...args];
      return retrying(() => send(keys[0], false, parts), onResend);
    };

  return {
    prefix,
    isCluster: isCluster(client),
    isReady: () => client.isReady ?? client.isOpen,
    isClosed: () => !client.isOpen,
    get: (key, fromMaster) => retrying(() => send(key, !fromMaster, ["GET", prefix + key])),
    mget: (keys, fromMaster) => retrying(() => send(keys[0], !fromMaster, ["MGET", ...named(keys)])),
    // Not retried: a second SET could overwrite what another client wrote in between.
    write: (command, key, ...args) => send(key, false, [command.toUpperCase(), prefix + key, ...args]),
    evaluate: evaluate(),
    watchResends() {
      let resends = 0;
      return { evaluate: evaluate(() => resends++), sentOnce: () => resends === 0 };
    },
    scanners: async () => (isCluster(client) ? clusterScanners(client, prefix) : [scanOn(() => client)]),
  };
}

/** Unlike ioredis, node-redis fails a command whose connection drops, or whose slot is moving to another node. */
async function retrying<Reply>(send: () => Promise<Reply>, onResend?: () => void): Promise<Reply> {
  for (let retries = 0; ; retries++) {
    try {
      return await send();
    } catch (error) {
      const { code, message = "" } = error as NodeJS.ErrnoException;
      const dropped = code === "ECONNRESET" || code === "EPIPE" || message === "Socket closed unexpectedly";
      if (retries === MOST_RETRIES || !(dropped || message.startsWith("TRYAGAIN"))) throw error;
      if (dropped) onResend?.();
      else await sleep(TRY_AGAIN_MS);
    }
  }
}

function scanOn(server: () => Standalone | Promise<Standalone>): Scan {
  return (args) => retrying(async () => (await server()).sendCommand(["SCAN", ...args], AS_BUFFERS));
}

type SlotRange = [first: number, last: number, master: [host: Buffer, port: number, id: Buffer]];

/** A cluster hears of a new master only when it is redirected there, so a read in one of its slots sees to that. */
async function clusterScanners(cluster: Cluster, prefix: string): Promise<Scan[]> {
  const ask = <Reply>(key: string | undefined, args: string[]) =>
    retrying(() => cluster.sendCommand<Reply>(key, false, args, AS_BUFFERS));
  const find = (id: string) => cluster.masters.find((master) => master.id === id);

  const ranges = await ask<SlotRange[]>(undefined, ["CLUSTER", "SLOTS"]);
  const ids = new Set<string>();
  for (const [first, last, [, , bytes]] of ranges) {
    const name = prefix + endingFor(prefix, first);
    // With a hash tag in the prefix, every key is in one slot and the other ranges hold none.
    if (slotOf(name) < first || slotOf(name) > last) continue;
    const id = String(bytes);
    ids.add(id);
    if (find(id) === undefined) await ask(name, ["MGET", name]);
  }
  return Array.from(ids, (id) =>
    scanOn(() => {
      const master = find(id);
      if (master === undefined) throw new Error(`Cannot finish the scan: node ${id} is no longer a master`);
      return cluster.nodeClient(master);
    }),
  );
}
