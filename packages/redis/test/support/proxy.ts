import { once } from "node:events";
import { connect, createServer } from "node:net";

/** The first whole command in `bytes`, as its arguments and its length. */
function firstCommand(bytes) {
  let at = 0;
  const header = () => {
    const end = bytes.indexOf("\r\n", at);
    if (end < 0) return undefined;
    const number = Number(bytes.toString("latin1", at + 1, end));
    at = end + 2;
    return number;
  };
  const count = header();
  const args = [];
  while (args.length !== count) {
    const length = header();
    if (length === undefined || at + length + 2 > bytes.length) return undefined;
    args.push(bytes.toString("utf8", at, at + length));
    at += length + 2;
  }
  args[0] = args[0].toLowerCase();
  return { args, length: at };
}

/** For a script on a document and its receipt or its lease, how many other arguments it has. */
const argumentsBeside = (kind, args) =>
  args[0].startsWith("eval") && args[2] === "2" && args[4].includes(`dparval:${kind}:`)
    ? args.length - 5
    : -1;
const endsWithId = (args) => /^[0-9a-f-]{36}$/.test(args.at(-1));

export const isWrite = (args) => argumentsBeside("receipt", args) > 0;
export const isClaim = (args) => argumentsBeside("lease", args) > 0 && endsWithId(args);
export const isStore = (args) => argumentsBeside("lease", args) > 0 && !endsWithId(args);
export const isDelete = (args) => argumentsBeside("lease", args) === 0;
export const receiptOf = (write) => write[4];
export const isRead = (args) => args[0] === "get" || args[0] === "mget";

/** The faults that break the connection. */
export const FAULTS = ["drop request", "cut request", "drop reply", "cut reply"];

/**
 * A loopback proxy in front of each server. `decide` sees each command, and may answer:
 * - "drop request": the connection breaks before the server gets it, or with "cut request" in the middle of it
 * - "drop reply": the server runs it and the connection breaks, or with "cut reply" after a few bytes of reply
 * - "proxy error": the server runs it, and the client gets an error in place of the reply
 * - "delay": it and all after it wait for `resume()`, or with "delay reply" the server runs it first
 */
export async function startProxy(targets) {
  const sockets = new Set();
  const delayed = [];
  const proxy = {
    natMap: {},
    commands: [],
    decide: () => undefined,
    /** Applies a fault to the next such command, and gives that command once the fault has happened. */
    next: (matches, fault) =>
      new Promise((resolve) => {
        proxy.decide = (args, closed) => {
          if (!matches(args)) return undefined;
          proxy.decide = () => undefined;
          resolve(fault.startsWith("delay") ? args : closed.then(() => args));
          return fault;
        };
      }),
    resume() {
      for (const resume of delayed.splice(0)) resume();
    },
    refuseConnections() {
      for (const listener of listeners) listener.close();
    },
    stop() {
      proxy.refuseConnections();
      for (const socket of sockets) socket.destroy();
    },
  };

  function relay(client, { host, port }) {
    const server = connect({ host, port, noDelay: true });
    const closed = new Promise((resolve) => server.on("close", resolve));
    let pending = Buffer.alloc(0);
    let fault: string | undefined;
    for (const socket of [client, server]) sockets.add(socket.on("error", () => {}));
    closed.then(() => client.destroy());
    client.on("close", () => server.end());

    server.on("data", (chunk) => {
      if (fault === undefined || fault === "delay") client.write(chunk);
      else if (fault === "delay reply") {
        delayed.push(() => {
          fault = undefined;
          client.write(chunk);
          pump();
        });
      } else if (fault === "proxy error") {
        fault = undefined;
        client.write("-upstream failure\r\n");
      } else if (fault === "cut reply") client.end(chunk.subarray(0, chunk.length >> 1));
    });
    const pump = () => {
      for (let command = firstCommand(pending); command && !fault; command = firstCommand(pending)) {
        const bytes = pending.subarray(0, command.length);
        pending = pending.subarray(command.length);
        proxy.commands.push(command.args);
        fault = proxy.decide(command.args, closed);
        if (fault === undefined || fault === "proxy error" || fault === "delay reply") server.write(bytes);
        else if (fault === "drop request") server.end();
        else if (fault === "cut request") server.end(bytes.subarray(0, bytes.length >> 1));
        else if (fault !== "delay") server.end(bytes);
        else {
          delayed.push(() => {
            fault = undefined;
            server.write(bytes);
            pump();
          });
        }
      }
    };
    client.on("data", (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      pump();
    });
  }

  const listeners = [];
  for (const target of targets) {
    const listener = createServer({ noDelay: true }, (client) => relay(client, target));
    listeners.push(listener.listen(0, "127.0.0.1"));
    await once(listener, "listening");
    const { port } = listener.address();
    proxy.natMap[`${target.host}:${target.port}`] = { host: "127.0.0.1", port };
    proxy.host = `127.0.0.1:${port}`;
  }
  return proxy;
}
