import { type ServerKind, serverAvailable } from "../../src/servers.js";
import { NO_ADDRESSES } from "./processes.js";

/** These tests are about the servers that the testkit starts, so they ignore the developer's own. */
export function localServerAvailable(kind: ServerKind): Promise<boolean> {
  for (const name of Object.keys(NO_ADDRESSES)) delete process.env[name];
  return serverAvailable(kind);
}
