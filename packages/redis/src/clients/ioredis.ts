// ioredis, and iovalkey, which is a fork of it.
import type { Cluster, Command, Redis } from "ioredis";
import type { Argument, Connection, Evaluate, ResendWatch } from "./connection.js";
import { clusterScanners } from "./ioredis-masters.js";

type Client = Redis | Cluster;

export function isIoredis(client: object): client is Client {
  return typeof (client as Client | undefined)?.mgetBuffer === "function" && !("isPipeline" in client);
}

const isCluster = (client: Client): client is Cluster => client.isCluster;

export function connectIoredis(client: Client): Connection {
  const evaluate = evaluateOn(client);
  // A Cluster cannot be told to send one read to the master, but it sends every script there.
  const readsReplicas = isCluster(client) && client.options.scaleReads !== "master";
  return {
    prefix: String(client.options.keyPrefix ?? ""),
    isCluster: client.isCluster,
    isReady: () => client.status === "ready",
    isClosed: () => client.status === "end",
    get: (key, fromMaster) =>
      fromMaster && readsReplicas
        ? evaluate("eval", "return redis.call('GET', KEYS[1])", [key], [])
        : send(client, "getBuffer", [key]),
    mget: (keys, fromMaster) =>
      fromMaster && readsReplicas
        ? evaluate("eval", "return redis.call('MGET', unpack(KEYS))", keys, [])
        : send(client, "mgetBuffer", [keys]),
    write: (command, key, ...args) => send(client, command, [key, ...args]),
    evaluate,
    watchResends: () => (isCluster(client) ? countCopies(client) : watchSocket(client, evaluate)),
    scanners: async () =>
      isCluster(client) ? clusterScanners(client) : [(args) => send(client, "scanBuffer", args)],
  };
}

/** By the method's name, since `evalBuffer` has no typings and `callBuffer` fails in 5.x pipelines. */
function send<Reply>(client: Client, method: string, args: (Argument | readonly string[])[]): Promise<Reply> {
  if (!isCluster(client)) batchWrites(client);
  const reply = (client as unknown as Record<string, (...args: unknown[]) => Promise<Reply>>)[method](
    ...args,
  );
  return args.some(Buffer.isBuffer) ? reply.catch(withoutArguments) : reply;
}

/** ioredis puts a failed command's arguments on its error, and a logger would print the documents among them. */
function withoutArguments(error: { command?: { args?: unknown } }): never {
  delete error?.command?.args;
  throw error;
}

/** Lets the commands of this tick leave in one system call; ioredis would make one for each. */
function batchWrites({ stream }: Redis): void {
  if (stream?.writableCorked !== 0) return;
  stream.cork();
  process.nextTick(() => stream.uncork());
}

/**
 * Before 5.11, a Cluster's auto-pipelining picks the pipeline by the script instead of its key, which fails every
 * command in that pipeline, so there the script goes past it.
 */
function evaluateOn(client: Client): Evaluate {
  return (command, script, keys, args) => {
    const parts = [script, `${keys.length}`, ...keys, ...args];
    if (!isCluster(client) || !client.options.enableAutoPipelining)
      return send(client, `${command}Buffer`, parts);
    for (const master of client.nodes("master")) batchWrites(master);
    client.options.enableAutoPipelining = false;
    try {
      return send(client, `${command}Buffer`, parts);
    } finally {
      client.options.enableAutoPipelining = true;
    }
  };
}

/** A standalone client resends only on a new socket. */
function watchSocket(client: Redis, evaluate: Evaluate): ResendWatch {
  const { stream } = client;
  return { evaluate, sentOnce: () => stream !== undefined && client.stream === stream };
}

/**
 * A Cluster resends on any of its connections and tells nobody, but it serialises a command each time that it
 * sends it. Should a later ioredis do otherwise, nothing is counted, and nothing is taken for certain.
 */
function countCopies(cluster: Cluster): ResendWatch {
  const copies: number[] = [];
  const counting: Cluster = Object.create(cluster);
  counting.sendCommand = (command: Command) => {
    const position = copies.push(0) - 1;
    const { toWritable } = command;
    command.toWritable = (socket) => {
      copies[position]++;
      return toWritable.call(command, socket);
    };
    return cluster.sendCommand(command);
  };
  return {
    evaluate: evaluateOn(counting),
    sentOnce: () => copies.length > 0 && copies.every((count) => count === 1),
  };
}
