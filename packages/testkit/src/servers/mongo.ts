import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { type Document, deserialize, serialize } from "bson";
import { installCondaPackage, locateCondaProgram } from "./conda.js";
import { exchange } from "./exchange.js";
import { type AddressFormat, externalAddress, externalServer } from "./external.js";
import { LOOPBACK } from "./ports.js";
import type { Sandbox } from "./sandbox.js";
import { type Server, startLocal } from "./server.js";

const REPLICA_SET = "dparval";
const OP_MSG = 2013;
// Length, request id, reply id, opcode and flags, four bytes each, then the kind of the only section.
const HEADER_BYTES = 21;

/** A MongoDB server. */
export interface MongoServer extends Server {
  /** For `new MongoClient(url)`. An address from the environment is unchanged, with its credentials and options. */
  readonly url: string;
}

export const MONGO_ADDRESS: AddressFormat = {
  variable: "DPARVAL_MONGO_URL",
  pattern: /^mongodb:\/\/(?:[^/?#]*@)?([^/?#@]+)(?:\/[^?@]*)?(?:\?.*)?$/,
  example: "mongodb://[user:password@]host[:port][,host...][/?options]",
  defaultPort: 27_017,
};

/**
 * Gives a MongoDB: the one at `DPARVAL_MONGO_URL`, or else a new, writable one-node replica set, so that
 * transactions and change streams work, with fail points on. It is run from `mongod` on PATH or from an install that micromamba
 * makes once.
 *
 * @example
 * ```ts
 * const server = await startMongo();
 * const client = new MongoClient(server.url);
 * ```
 */
export async function startMongo(): Promise<MongoServer> {
  const url = externalAddress(MONGO_ADDRESS);
  if (url) return { ...(await externalServer(MONGO_ADDRESS, url)), url };
  return startOwnMongo(await locateMongo());
}

export function startOwnMongo(command: string): Promise<MongoServer> {
  return startLocal("mongo", async (sandbox) => {
    const port = await runReplicaSet(sandbox, command, REPLICA_SET);
    return { host: LOOPBACK, port, url: `mongodb://${LOOPBACK}:${port}/?directConnection=true` };
  });
}

/** Runs mongod or mongos, with fail points on, until it listens. */
export async function runMongo(sandbox: Sandbox, command: string, args: readonly string[]) {
  const port = await sandbox.port();
  const program = sandbox.run(command, [
    ...["--bind_ip", LOOPBACK, "--port", `${port}`, "--nounixsocket"],
    ...["--setParameter", "enableTestCommands=1", ...args],
  ]);
  await program.prints(/waiting for connections/i);
  return { program, port };
}

/** Runs a replica set of one node until it is writable, and gives its port. */
export async function runReplicaSet(
  sandbox: Sandbox,
  command: string,
  name: string,
  role?: "--configsvr" | "--shardsvr",
): Promise<number> {
  const folder = join(sandbox.folder, name);
  await mkdir(folder);
  const { program, port } = await runMongo(sandbox, command, [
    ...["--dbpath", folder, "--replSet", name, "--oplogSize", "256", "--wiredTigerCacheSizeGB", "1"],
    ...(role === undefined ? [] : [role]),
  ]);
  const members = [{ _id: 0, host: `${LOOPBACK}:${port}` }];
  await program.waitUntil("become a writable primary", async () => {
    const { isWritablePrimary, setName } = await askMongo(port, { hello: 1 });
    if (!setName) await askMongo(port, { replSetInitiate: { _id: name, members } });
    return isWritablePrimary === true;
  });
  return port;
}

export function locateMongo({ variable } = MONGO_ADDRESS): Promise<string> {
  return locateCondaProgram({ program: "mongod", packageName: "mongodb", version: "8", variable });
}

/** A given version of mongod, whatever is on PATH. */
export async function installMongo(version: string): Promise<string> {
  const advice = `No mongod ${version} can be had. Put micromamba on PATH to have it installed.`;
  return join(await installCondaPackage("mongodb", version, advice), "bin", "mongod");
}

export async function askMongo(port: number, command: Document): Promise<Document> {
  const request = Buffer.concat([Buffer.alloc(HEADER_BYTES), serialize({ ...command, $db: "admin" })]);
  request.writeInt32LE(request.length, 0);
  request.writeInt32LE(OP_MSG, 12);
  const reply = await exchange(
    port,
    request,
    (received) => received.length >= 4 && received.length >= received.readInt32LE(),
  );
  const answer = deserialize(reply.subarray(HEADER_BYTES));
  if (!answer.ok) throw new Error(`MongoDB refused ${Object.keys(command)[0]}: ${answer.errmsg}`);
  return answer;
}
