import { once } from "node:events";
import { connect } from "node:net";
import type { Server } from "./server.js";

const CONNECT_TIMEOUT_MS = 10_000;

/** How an environment variable spells the address of a server that is already running. */
export interface AddressFormat {
  variable: string;
  /** Matches a whole address and captures its comma-separated hosts. */
  pattern: RegExp;
  example: string;
  defaultPort: number;
}

/** The address in the environment, if there is one. */
export function externalAddress({ variable }: AddressFormat): string | undefined {
  return process.env[variable]?.trim() || undefined;
}

/**
 * The first host of `address` that accepts a connection. Nothing is sent to it, and no error quotes the
 * address, which may hold a password.
 */
export async function externalServer(format: AddressFormat, address: string): Promise<Server> {
  const failures: string[] = [];
  for (const { host, port } of parseHosts(format, address)) {
    const socket = connect({ host, port, signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
    try {
      await once(socket, "connect");
      return { host, port, external: true, stop: async () => {} };
    } catch (error) {
      const { code, name } = error as NodeJS.ErrnoException;
      failures.push(`${host}:${port} (${name === "AbortError" ? "timed out" : code})`);
    } finally {
      socket.destroy();
    }
  }
  throw new Error(`${format.variable} is set, but nothing answers at ${failures.join(" or ")}`);
}

function parseHosts(format: AddressFormat, address: string): { host: string; port: number }[] {
  const hosts = format.pattern.exec(address)?.[1] ?? "";
  return hosts.split(",").map((entry) => {
    const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(entry.trim());
    const port = Number(match?.[3] ?? format.defaultPort);
    if (!match || port < 1 || port > 65_535) {
      throw new Error(`${format.variable} is not an address of the form ${format.example}`);
    }
    return { host: match[1] ?? match[2], port };
  });
}
